/*
 * The retarded integrals, in closed form over the source triangle and in the symbols of doc/theory.md, "Near
 * field". Each SIMD lane is one source triangle. The entries are differences of terms up to (r / dt)^d times
 * their own size, so all of this is in double precision.
 */
#include "near/elementary.h"
#include "near/integrals.h"

typedef struct {
    vdouble x, y, z;
} vvec;

KERNEL vvec load_vector(const double from[3][EM_BATCH], int lane)
{
    return (vvec){vdouble_load(from[0] + lane), vdouble_load(from[1] + lane), vdouble_load(from[2] + lane)};
}

KERNEL vdouble dot(vvec a, vvec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

KERNEL vdouble dot_fixed(vec3 a, vvec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

KERNEL vvec add_scaled(vvec a, vdouble s, vvec b)
{
    return (vvec){a.x + s * b.x, a.y + s * b.y, a.z + s * b.z};
}

/* The source triangles as seen from a point x. */
typedef struct {
    vvec from_corner[3]; /* x minus each corner */
    vdouble z, h[3], start[3], end[3];
    vdouble nearest2, farthest2; /* squared distances */
} view;

KERNEL view look_from(vec3 x, const em_source_batch *sources, int lane)
{
    const vdouble zero = {0};
    view v;
    UNROLL
    for (int k = 0; k < 3; k++) {
        const vvec corner = load_vector(sources->corner[k], lane);
        v.from_corner[k] = (vvec){x.x - corner.x, x.y - corner.y, x.z - corner.z};
    }
    /* A point within rounding error of the plane is put in it, which gives the principal value. */
    v.z = dot(v.from_corner[0], load_vector(sources->normal, lane));
    v.z = if_less(vabs(v.z), 1e-14 + 1e-9 * vdouble_load(sources->side[0] + lane), zero, v.z);
    vdouble in_plane2 = zero + INFINITY, least_h = in_plane2;
    v.farthest2 = zero;
    UNROLL
    for (int k = 0; k < 3; k++) {
        const vvec from_start = v.from_corner[(k + 1) % 3];
        /* The integrals are continuous across a side's line, so a point on it is moved just off. */
        const vdouble h = -dot(from_start, load_vector(sources->outward[k], lane));
        v.h[k] = with_sign(vmax(vabs(h), zero + 1e-17), h);
        v.start[k] = -dot(from_start, load_vector(sources->tangent[k], lane));
        v.end[k] = v.start[k] + vdouble_load(sources->side[k] + lane);
        const vdouble l = vmax(v.start[k], vmin(v.end[k], zero));
        in_plane2 = vmin(in_plane2, h * h + l * l);
        least_h = vmin(least_h, v.h[k]);
        v.farthest2 = vmax(v.farthest2, dot(from_start, from_start));
    }
    v.nearest2 = v.z * v.z + if_less(zero, least_h, zero, in_plane2);
    return v;
}

/* The distances from x to each side's line (rho) and to its two ends, for clipping the side to r < R. */
typedef struct {
    vdouble rho2[3], rho[3], r_start[3], r_end[3];
} distances;

KERNEL distances measure(const view *v)
{
    distances d;
    UNROLL
    for (int k = 0; k < 3; k++) {
        d.rho2[k] = v->h[k] * v->h[k] + v->z * v->z;
        d.rho[k] = vsqrt(d.rho2[k]);
        d.r_start[k] = d.r_end[(k + 2) % 3] = vsqrt(v->start[k] * v->start[k] + d.rho2[k]);
    }
    return d;
}

/* Sums over the clipped sides: a[m] of Int r^m dphi, b of Int z / r dphi, e[m] of m Int r^(m - 1) dl. */
typedef struct {
    vdouble a[5], b;
    vvec e[4];
} side_sums;

KERNEL side_sums sum_sides(const view *v, const distances *d, const em_source_batch *sources, int lane,
                           bool clipped, vdouble radius, int order)
{
    const vdouble zero = {0}, z = v->z, z2 = z * z;
    vdouble ax[3], ay[3], bx[3], by[3], he[4] = {zero, zero, zero, zero};
    side_sums sums = {.b = zero};
    UNROLL
    for (int k = 0; k < 3; k++) {
        const vdouble h = v->h[k], rho2 = d->rho2[k];
        vdouble l1 = v->start[k], l2 = v->end[k], r1 = d->r_start[k], r2 = d->r_end[k];
        if (clipped) {
            const vdouble reach = vsqrt(vmax(radius * radius - rho2, zero)), r = vmax(radius, d->rho[k]);
            const vdouble c1 = vmax(-reach, vmin(reach, l1)), c2 = vmax(-reach, vmin(reach, l2));
            r1 = if_less(vabs(l1), reach, r1, r), r2 = if_less(vabs(l2), reach, r2, r);
            l1 = c1, l2 = c2;
        }
        const vdouble l = l2 - l1, l12 = l1 * l2;
        ax[k] = h * h + l12, ay[k] = h * l;
        bx[k] = h * h * r1 * r2 + z2 * l12, by[k] = z * h * (l2 * r1 - l1 * r2);
        /* s = log((l2 + r2) / (l1 + r1)), with l + r = rho^2 / (r - l) where l < 0. */
        const vdouble t1 = r1 + vabs(l1), t2 = r2 + vabs(l2);
        const vdouble s = log_quotient(if_less(l2, zero, t1, if_less(l1, zero, t1 * t2, t2)),
                                       if_less(l2, zero, t2, if_less(l1, zero, rho2, t1)));
        const vdouble e[4] = {s, l, (l2 * r2 - l1 * r1 + rho2 * s) / 2,
                              l * (rho2 + (l1 * l1 + l12 + l2 * l2) * (1.0 / 3))};
        UNROLL
        for (int m = 0; m <= order; m++) {
            he[m] += h * e[m];
            sums.e[m] = add_scaled(sums.e[m], e[m], load_vector(sources->outward[k], lane));
        }
    }
    sums.a[0] = angle_sum(ay, ax);
    sums.b = angle_sum(by, bx);
    sums.a[1] = he[0] + z * sums.b;
    UNROLL
    for (int m = 2; m <= order + 1; m++)
        sums.a[m] = he[m - 1] + z2 * sums.a[m - 2];
    return sums;
}

/* (R - r)^k, with the powers r^0, r^1, ... replaced by x0, x1, ... */
KERNEL vdouble expand(int k, vdouble radius, vdouble x0, vdouble x1, vdouble x2, vdouble x3, vdouble x4)
{
    UNROLL
    for (int n = 0; n < k; n++)
        x0 = radius * x0 - x1, x1 = radius * x1 - x2, x2 = radius * x2 - x3, x3 = radius * x3 - x4;
    return x0;
}

KERNEL vvec expand_vector(int k, vdouble radius, vvec a, vvec b, vvec c, vvec d)
{
    return (vvec){expand(k, radius, a.x, b.x, c.x, d.x, d.x), expand(k, radius, a.y, b.y, c.y, d.y, d.y),
                  expand(k, radius, a.z, b.z, c.z, d.z, d.z)};
}

/*
 * A quadrature point x of the test triangle, with the products that all radii share. With o the corner
 * opposite a side, f[i] = weight (x - o_i) on the test triangle, fv = f[i] . (x - o_j) and nv = n . (x - o_j)
 * on the source.
 */
typedef struct {
    double weight;
    vec3 f[3], normal;
    vdouble fv[EM_SIDE_PAIRS], nv[3];
    vvec source_normal;
    vdouble z, whole_angle;
} test_point;

/* Adds the tested equation for the current (t)_+^d, at t = radius. */
KERNEL void add_radius(const em_cfie *cfie, const test_point *t, const side_sums *s, vdouble radius, int d,
                       double to[EM_SIDE_PAIRS][EM_BATCH], int lane)
{
    const vdouble zero = {0}, z = t->z, *a = s->a, u = vmax(radius - vabs(z), zero);
    const vvec *e = s->e;
    vdouble wu = if_less(zero, u, t->whole_angle, zero); /* W u^(d - 1) */
    UNROLL
    for (int n = 1; n < d; n++)
        wu *= u;
    const double order = d, rate = cfie->mfie_weight * cfie->rate * order,
                 zeta = cfie->mfie_weight * cfie->zeta;
    const vdouble scalar = order * (wu - expand(d - 1, radius, a[0], a[1], a[2], a[3], a[4]));
    const vdouble charge =
        (wu * u * u - expand(d + 1, radius, a[0], a[1], a[2], a[3], a[4])) * (4 / (order + 1));
    /* `moment` is -Int U'' (y - x) dS, and `gradient` is -mfie_weight grad (rate d/dt + zeta) I_d. */
    const vvec in_plane = expand_vector(d - 1, radius, e[1], e[2], e[3], e[3]);
    const vvec moment = add_scaled(add_scaled((vvec){zero, zero, zero}, zero + order, in_plane), scalar * z,
                                   t->source_normal);
    const vdouble sign = if_less(zero, vabs(z), with_sign(zero + 1, z), zero);
    const vdouble across = sign * wu * (rate + zeta * u) -
                           rate * expand(d - 1, radius, s->b, z * a[0], z * a[1], z * a[2], zero) -
                           zeta * expand(d, radius, s->b, z * a[0], z * a[1], z * a[2], zero);
    vvec gradient = add_scaled((vvec){zero, zero, zero}, across, t->source_normal);
    gradient = add_scaled(gradient, zero + rate, expand_vector(d - 1, radius, e[0], e[1], e[2], e[3]));
    gradient = add_scaled(gradient, zero + zeta, expand_vector(d, radius, e[0], e[1], e[2], e[3]));

    const vdouble along = scalar - dot_fixed(t->normal, gradient);
    UNROLL
    for (int i = 0; i < 3; i++) {
        const vdouble shared = t->weight * charge - dot_fixed(t->f[i], moment),
                      fg = dot_fixed(t->f[i], gradient);
        UNROLL
        for (int j = 0; j < 3; j++) {
            double *sum = to[3 * i + j] + lane;
            vdouble_store(sum, vdouble_load(sum) + shared + t->fv[3 * i + j] * along + fg * t->nv[j]);
        }
    }
}

typedef struct {
    const em_cfie *cfie;
    const em_triangle *test;
    const em_rule *rule;
    const em_source_batch *sources;
    em_band_batch *bands;
} job;

KERNEL void add_point(const job *job, int point, int lane, vdouble first, int radii, int order)
{
    const vec3 x = em_rule_point(job->rule, point, job->test->corner);
    const view v = look_from(x, job->sources, lane);
    const distances d = measure(&v);
    const side_sums whole = sum_sides(&v, &d, job->sources, lane, false, first, order);
    test_point t;
    t.weight = job->rule->weight[point];
    t.normal = job->test->normal;
    t.source_normal = load_vector(job->sources->normal, lane);
    t.z = v.z;
    t.whole_angle = whole.a[0];
    UNROLL
    for (int i = 0; i < 3; i++) {
        t.f[i] = vec3_scale(t.weight, vec3_sub(x, job->test->corner[i]));
        t.nv[i] = dot_fixed(t.normal, v.from_corner[i]);
        UNROLL
        for (int j = 0; j < 3; j++)
            t.fv[3 * i + j] = dot_fixed(t.f[i], v.from_corner[j]);
    }
    int g = 0;
    for (; g < radii; g++) {
        const vdouble radius = (first + (double)(g + 1)) * job->cfie->step;
        if (!any_less(radius * radius, v.farthest2))
            break;
        if (!any_less(v.nearest2, radius * radius))
            continue;
        const side_sums part = sum_sides(&v, &d, job->sources, lane, true, radius, order);
        add_radius(job->cfie, &t, &part, radius, order, job->bands->entry[g], lane);
    }
    for (; g < radii; g++)
        add_radius(job->cfie, &t, &whole, (first + (double)(g + 1)) * job->cfie->step, order,
                   job->bands->entry[g], lane);
}

/* Sets each lane's band of lags, and returns the longest. */
KERNEL int find_bands(const job *job, int lane, int order, vdouble *first)
{
    vdouble nearest2 = vdouble_of(INFINITY), farthest2 = {0};
    for (int point = 0; point < job->rule->count; point++) {
        const view v = look_from(em_rule_point(job->rule, point, job->test->corner), job->sources, lane);
        nearest2 = vmin(nearest2, v.nearest2);
        farthest2 = vmax(farthest2, v.farthest2);
    }
    const double per_step = 1 / job->cfie->step;
    *first = vmax(vround(vsqrt(nearest2) * per_step - 0.5), vdouble_of(0));
    const vdouble count = vround(vsqrt(farthest2) * per_step + 0.5) - *first + (double)order;
    int longest = 0;
    for (int k = 0; k < DOUBLES; k++) {
        job->bands->first[lane + k] = (int)(*first)[k];
        job->bands->count[lane + k] = (int)count[k];
        longest = em_max(longest, (int)count[k]);
    }
    return longest;
}

/* N is the difference of order d + 1 of (t)_+^d / d!, and a half function is side / (2 area) (x - o). */
KERNEL void difference(const job *job, int lane, int radii, int order)
{
    double factor = 1 / (16 * M_PI);
    for (int n = 1; n <= order; n++)
        factor /= n * job->cfie->step;
    const vdouble per_area = factor / vdouble_load(job->sources->area + lane);
    for (int pair = 0; pair < EM_SIDE_PAIRS; pair++) {
        const vdouble scale =
            job->test->side[pair / 3] * per_area * vdouble_load(job->sources->side[pair % 3] + lane);
        vdouble before[4] = {{0}, {0}, {0}, {0}};
        for (int g = 0; g < radii; g++) {
            double *entry = job->bands->entry[g][pair] + lane;
            vdouble value = vdouble_load(entry);
            UNROLL
            for (int n = 0; n <= order; n++) {
                const vdouble next = value - before[n];
                before[n] = value;
                value = next;
            }
            vdouble_store(entry, scale * value);
        }
    }
}

KERNEL void integrate(const job *job, int order)
{
    for (int lane = 0; lane < EM_BATCH; lane += DOUBLES) {
        vdouble first;
        const int radii = find_bands(job, lane, order, &first);
        for (int g = 0; g < radii; g++) {
            UNROLL
            for (int pair = 0; pair < EM_SIDE_PAIRS; pair++)
                vdouble_store(job->bands->entry[g][pair] + lane, vdouble_of(0));
        }
        for (int point = 0; point < job->rule->count; point++)
            add_point(job, point, lane, first, radii, order);
        difference(job, lane, radii, order);
    }
}

void EM_ISA_NAME(em_integrate)(const em_cfie *cfie, const em_triangle *test, const em_rule *rule,
                               const em_source_batch *sources, em_band_batch *bands)
{
    const em_cfie equation = *cfie; /* a copy that the stores cannot alias */
    const job whole = {&equation, test, rule, sources, bands};
    if (cfie->spline_order == 2)
        integrate(&whole, 2);
    else if (cfie->spline_order == 1)
        integrate(&whole, 1);
    else
        integrate(&whole, 3);
}

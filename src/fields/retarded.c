/*
 * With Q^b the running sum of an RWG function's coefficients J^b, and N_d the B-spline of degree d,
 *     q(t) = Int J dt = dt sum_b Q^b N_(d+1)(t / dt - b).
 * The fields are integrals of q, J = q' and J' = q'' at retarded times. So each function reaches each
 * observer through a short filter on Q, which is found once by quadrature and then run along the history.
 */
#include "fields/retarded.h"

#include "base/quadrature.h"
#include "base/share.h"
#include "fields/geometry.h"
#include "fields/kernels.h"

#include <omp.h>
#include <string.h>

enum { MAX_TAPS = 5, HISTORY_VALUES = 1 << 21 };

/* The filter in time from one RWG function's Q^b to the field at one observer. */
typedef struct {
    const em_solution *solution;
    const em_observer *observer;
    const em_rule *rule;
    int capacity;      /* taps of each part */
    int base;          /* the lag of tap 0, counted from the observer's delay */
    int first, end;    /* the taps in use */
    double *tap;       /* [part][capacity] */
    em_triangle facet; /* the triangle being integrated */
    int side;          /* the side whose half function that is */
} filter;

typedef struct {
    em_pool pool;
    int steps, parts;
    int lead_in;      /* zeros before each history */
    float *stored;    /* [step][function] */
    double *history;  /* Q, [function][lead_in + step] */
    double *tap;      /* [thread][part][lead_in] */
    double *received; /* [thread][part][step] */
    em_rule rule;
} workspace;

/* The travel time from y to the observer, in steps, minus the observer's delay. */
static double lag_from(const filter *f, vec3 y)
{
    const em_observer *o = f->observer;
    const double path = o->far ? -vec3_dot(o->bearing.radial, y) : vec3_distance(o->point, y);
    return path / (f->solution->light_speed * f->solution->outline->step) - o->delay;
}

/* value[m][j] is the m-th derivative of dt N_(degree + 1)(t / dt) at t = (x + j) dt, for x in (0, 1]. */
static void spline_values(int degree, double x, double dt, double value[3][MAX_TAPS])
{
    /* n[d][j + 2] = N_d(x + j), by the recurrence of Cox and de Boor. */
    double n[MAX_TAPS][MAX_TAPS + 2] = {{0, 0, 1}};
    for (int d = 1; d <= degree + 1; d++)
        for (int j = 0; j <= d; j++)
            n[d][j + 2] = ((x + j) * n[d - 1][j + 2] + (d + 1 - x - j) * n[d - 1][j + 1]) / d;
    for (int j = 0; j < MAX_TAPS; j++) {
        value[0][j] = dt * n[degree + 1][j + 2];
        value[1][j] = n[degree][j + 2] - n[degree][j + 1];
        value[2][j] = (n[degree - 1][j + 2] - 2 * n[degree - 1][j + 1] + n[degree - 1][j]) / dt;
    }
}

/*
 * gain[part][m] multiplies the m-th derivative of q. For a current v J(t) with divergence s J(t), seen at
 * the distance R along the unit vector u,
 *     4 pi E = -mu v J' / R - s u (q / R^2 + J / (c R)) / epsilon,     4 pi H = v x u (J / R^2 + J' / (c R)).
 * Far away, what remains of R E is the first term's part across u.
 */
static void gains(const filter *f, vec3 y, double weight, double gain[EM_PROBE_PARTS][3])
{
    const double mu = f->solution->spec->mu, epsilon = f->solution->spec->epsilon,
                 c = f->solution->light_speed;
    const vec3 v = vec3_scale(weight / (4 * M_PI), em_half_function(&f->facet, f->side, y));
    if (f->observer->far) {
        gain[0][2] = -mu * vec3_dot(v, f->observer->bearing.theta);
        gain[1][2] = -mu * vec3_dot(v, f->observer->bearing.phi);
        return;
    }
    const double s = weight / (4 * M_PI) * f->facet.side[f->side];
    const double inverse = 1 / vec3_distance(f->observer->point, y);
    const vec3 u = vec3_scale(inverse, vec3_sub(f->observer->point, y)), curl = vec3_cross(v, u);
    for (int axis = 0; axis < 3; axis++) {
        gain[axis][0] = -s * u.at[axis] * inverse * inverse / epsilon;
        gain[axis][1] = -s * u.at[axis] * inverse / (c * epsilon);
        gain[axis][2] = -mu * v.at[axis] * inverse;
        gain[3 + axis][1] = curl.at[axis] * inverse * inverse;
        gain[3 + axis][2] = curl.at[axis] * inverse / c;
    }
}

/* Adds the point y, which stands for `weight` of the triangle's area. */
static void add_point(filter *f, vec3 y, double weight)
{
    const int degree = f->solution->outline->spline_order;
    const double lag = lag_from(f, y), whole = floor(lag) + 1;
    double value[3][MAX_TAPS], gain[EM_PROBE_PARTS][3] = {{0}};
    spline_values(degree, whole - lag, f->solution->outline->step, value);
    gains(f, y, weight, gain);
    const int first = (int)whole - f->base;
    f->first = em_min(f->first, first);
    f->end = em_max(f->end, first + degree + 2);
    for (int part = 0; part < (f->observer->far ? EM_FAR_PARTS : EM_PROBE_PARTS); part++)
        for (int j = 0; j < degree + 2; j++)
            for (int m = 0; m < 3; m++)
                f->tap[part * f->capacity + first + j] += gain[part][m] * value[m][j];
}

static void add_piece(filter *f, const em_triangle *piece, double weight, int depth)
{
    if (!f->observer->far && em_piece_is_near(piece, f->observer->point, depth)) {
        for (int quarter = 0; quarter < 4; quarter++) {
            const em_triangle part = em_triangle_quarter(piece, quarter);
            add_piece(f, &part, weight / 4, depth + 1);
        }
        return;
    }
    for (int i = 0; i < f->rule->count; i++)
        add_point(f, em_rule_point(f->rule, i, piece->corner), weight * f->rule->weight[i]);
}

static vec3 corner_of(const em_mesh *mesh, em_global t, int k, bool image)
{
    const vec3 corner = mesh->vertices[mesh->triangles[t][k]];
    return image ? em_mirrored(corner, mesh->ground) : corner;
}

/* For the function or its image. Where it flows into the ground, the line charges of the two cancel. */
static void build_filter(filter *f, em_rwg function, bool image, int parts)
{
    const em_mesh *mesh = f->solution->mesh;
    const vec3 on_edge = corner_of(mesh, function.plus / 3, (function.plus + 1) % 3, image);
    f->base = (int)floor(lag_from(f, on_edge)) - (f->capacity - MAX_TAPS - EM_FILTER_GROUP) / 2;
    f->first = f->capacity;
    f->end = 0;
    memset(f->tap, 0, sizeof *f->tap * parts * f->capacity);
    for (int half = 0; half < (function.minus == EM_GROUND ? 1 : 2); half++) {
        const em_global side = half == 0 ? function.plus : function.minus;
        vec3 corner[3];
        for (int k = 0; k < 3; k++)
            corner[k] = corner_of(mesh, side / 3, k, image);
        f->facet = em_triangle_of(corner);
        f->side = side % 3;
        add_piece(f, &f->facet, (half == 0) != image ? 1 : -1, 0);
    }
}

/* Adds the field of the functions whose histories the workspace holds. */
static void observe(const em_solution *s, const workspace *w, em_global first_rwg, em_global rwgs,
                    const em_observer *observer, double *field)
{
    em_convolve_kernel *kernel = EM_ISA_PICK(em_convolve, em_cpu_isa());
    const size_t values = (size_t)w->parts * w->steps;
#pragma omp parallel
    {
        double *received = memset(w->received + omp_get_thread_num() * values, 0, sizeof(double) * values);
        filter f = {.solution = s, .observer = observer, .rule = &w->rule, .capacity = w->lead_in};
        f.tap = w->tap + (size_t)omp_get_thread_num() * w->parts * w->lead_in;
#pragma omp for schedule(static, 16)
        for (em_global i = 0; i < (s->mesh->has_ground ? 2 * rwgs : rwgs); i++) {
            const em_global r = i % rwgs;
            build_filter(&f, s->mesh->rwg[first_rwg + r], i >= rwgs, w->parts);
            const int lag = f.base + f.first, taps = em_round_up(f.end - f.first, EM_FILTER_GROUP);
            const double *history = w->history + (size_t)r * (w->lead_in + w->steps) + w->lead_in;
            for (int part = 0; part < w->parts && lag < w->steps; part++)
                kernel(taps, f.tap + part * f.capacity + f.first, history, w->steps - lag,
                       received + (size_t)part * w->steps + lag);
        }
#pragma omp critical
        for (size_t i = 0; i < values; i++)
            field[i] += received[i];
    }
}

/* Enough taps for two triangles on either side of a point of their edge. */
static int filter_capacity(const em_solution *s)
{
    double longest = 0;
    for (em_global t = 0; t < s->mesh->triangle_count; t++) {
        const em_triangle facet = em_mesh_triangle(s->mesh, t);
        longest = fmax(longest, facet.longest);
    }
    return 2 * ((int)ceil(longest / (s->light_speed * s->outline->step)) + 1) + MAX_TAPS + EM_FILTER_GROUP;
}

static int add_own_share(const em_solution *s, workspace *w, int wave, int count,
                         const em_observer *observers, double *field)
{
    const em_share share = em_share_of(s->comm, s->mesh->rwg_count);
    const size_t length = (size_t)w->lead_in + w->steps, threads = omp_get_max_threads();
    const em_global batch = em_min(share.count, 64 + (int)(HISTORY_VALUES / length));
    TRY(EM_ALLOC(&w->pool, w->stored, (size_t)batch * w->steps));
    TRY(EM_ALLOC(&w->pool, w->history, batch * length));
    TRY(EM_ALLOC(&w->pool, w->tap, threads * w->parts * w->lead_in));
    TRY(EM_ALLOC(&w->pool, w->received, threads * w->parts * w->steps));
    for (em_global first = share.first, end = first + share.count; first < end; first += batch) {
        const em_global rwgs = em_min(batch, end - first);
        TRY(em_waves_coefficients(&s->waves, wave, first, rwgs, w->stored));
#pragma omp parallel for
        for (em_global r = 0; r < rwgs; r++) {
            double *sum = w->history + r * length + w->lead_in;
            for (int b = 0; b < w->steps; b++)
                sum[b] = sum[b - 1] + w->stored[(size_t)b * rwgs + r];
        }
        for (int o = 0; o < count; o++)
            if (!observers[o].buried)
                observe(s, w, first, rwgs, &observers[o], field + (size_t)o * w->parts * w->steps);
    }
    return ECHOMOT_OK;
}

int em_retarded_field(const em_solution *solution, int wave, int count, const em_observer *observers,
                      double *field)
{
    workspace w = {.steps = solution->waves.progress[wave].steps,
                   .parts = count > 0 && observers->far ? EM_FAR_PARTS : EM_PROBE_PARTS,
                   .lead_in = filter_capacity(solution)};
    em_rule_init(&w.rule, 7);
    const size_t values = (size_t)count * w.parts * w.steps;
    memset(field, 0, sizeof *field * values);
    const int status = add_own_share(solution, &w, wave, count, observers, field);
    em_pool_free(&w.pool);
    return em_solution_sum(solution, status, values, field);
}

#include "fields/phasors/probes.h"

#include "base/log.h"
#include "base/quadrature.h"
#include "fields/band.h"
#include "fields/geometry.h"
#include "fields/ground.h"
#include "fields/phasors/currents.h"

#include <string.h>

/* A field is E, then H. */
enum { PARTS = 6, WIDTH = 2 * PARTS };

static const double MAX_DECIBELS = 300;

/*
 * The field in a cavity is weak, and rings on when the current as a whole has died away. To cut it off would
 * put ripples on its spectrum, so it is faded out over this share of the time since the pulse.
 */
static const double FADED_SHARE = 0.25;

/* A fade of twice the length may change the field by a decibel, or by a share of the incident one. */
static const double MOST_CHANGE = 0.12, SLIGHT_CHANGE = 1e-3;
enum { CHECKED_POINTS = 8 };

typedef struct {
    int count;
    const vec3 *points;
    em_rule rule;
    double complex *fields; /* the scattered field, then the incident one in the total's place */
} request;

/* The current on a triangle, times its area: J(y) = middle + divergence (y - centroid) / 2. */
typedef struct {
    em_triangle facet;
    double complex middle[3], divergence;
} patch;

typedef struct {
    vec3 point;
    double wavenumber;
    const em_rule *rule;
    double complex sum[PARTS]; /* 4 pi E / eta, and 4 pi H */
} probe;

/*
 * For a current J at the distance R, with u the unit vector towards the probe and g = exp(-j k R) / R,
 *     4 pi E / eta = -j k g J + j (1 / R + j k) g u div J / k,     4 pi H = (1 / R + j k) g J x u.
 */
static void add_point(probe *p, const patch *source, vec3 y, double weight)
{
    const vec3 offset = vec3_sub(p->point, y), arm = vec3_sub(y, source->facet.centroid);
    const double k = p->wavenumber, r = vec3_norm(offset), inverse = 1 / r;
    const vec3 u = vec3_scale(inverse, offset);
    const double complex g = weight * inverse * (cos(k * r) - I * sin(k * r)), slope = (inverse + I * k) * g;
    const double complex of_current = -I * k * g, of_charge = I / k * slope * source->divergence;
    double complex j[3];
    for (int axis = 0; axis < 3; axis++)
        j[axis] = source->middle[axis] + source->divergence * (arm.at[axis] / 2);
    for (int axis = 0; axis < 3; axis++) {
        const int next = (axis + 1) % 3, last = (axis + 2) % 3;
        p->sum[axis] += of_current * j[axis] + of_charge * u.at[axis];
        p->sum[3 + axis] += slope * (j[next] * u.at[last] - j[last] * u.at[next]);
    }
}

static void add_piece(probe *p, const patch *source, const em_triangle *piece, double weight, int depth)
{
    if (em_piece_is_near(piece, p->point, depth)) {
        for (int quarter = 0; quarter < 4; quarter++) {
            const em_triangle part = em_triangle_quarter(piece, quarter);
            add_piece(p, source, &part, weight / 4, depth + 1);
        }
        return;
    }
    for (int i = 0; i < p->rule->count; i++)
        add_point(p, source, em_rule_point(p->rule, i, piece->corner), weight * p->rule->weight[i]);
}

static patch patch_of(const em_phasor *current, em_global t)
{
    patch p = {.facet = em_mesh_triangle(current->solution->mesh, t)};
    for (int k = 0; k < 3; k++) {
        const double complex half = current->halves[3 * (size_t)t + k];
        const vec3 f = em_half_function(&p.facet, k, p.facet.centroid);
        p.divergence += half * p.facet.side[k];
        for (int axis = 0; axis < 3; axis++)
            p.middle[axis] += half * f.at[axis];
    }
    return p;
}

/* Of this rank's triangles, in free space. */
static void scattered_field(const em_phasor *current, const em_rule *rule, vec3 point, double complex *field)
{
    const em_solution *s = current->solution;
    const em_share own = em_share_of(s->comm, s->mesh->triangle_count);
#pragma omp parallel
    {
        probe p = {.point = point, .wavenumber = current->wavenumber, .rule = rule};
#pragma omp for schedule(static, 16) nowait
        for (em_global t = own.first; t < own.first + own.count; t++) {
            const patch source = patch_of(current, t);
            add_piece(&p, &source, &source.facet, 1, 0);
        }
#pragma omp critical
        for (int part = 0; part < PARTS; part++)
            field[part] += p.sum[part] * (part < 3 ? s->impedance : 1) / (4 * M_PI);
    }
}

/*
 * In free space. With n the unit vector from a dipole p, and g = exp(-j k r) / (4 pi r),
 *     epsilon E = g (3 n (n.p) - p) (1 / r^2 + j k / r) - g k^2 (n (n.p) - p),     H = j omega g (1 / r + j
 * k) p x n.
 */
static void incident_field(const em_phasor *current, vec3 point, double complex *field)
{
    const em_solution *s = current->solution;
    const em_wave *source = em_solution_wave(s, current->wave);
    const double k = current->wavenumber, r = vec3_distance(point, source->origin);
    const vec3 n = source->is_dipole ? vec3_unit(vec3_sub(point, source->origin)) : source->direction;
    const double complex g =
        source->is_dipole ? cexp(-I * k * r) / (4 * M_PI * r) : cexp(-I * k * vec3_dot(n, point));
    double complex p[3];
    em_phasor_polarization(current, p);
    for (int axis = 0; axis < 3; axis++) {
        const int next = (axis + 1) % 3, last = (axis + 2) % 3;
        const double complex round = p[next] * n.at[last] - p[last] * n.at[next],
                             radial = em_part_along(n, p) * n.at[axis];
        if (source->is_dipole) {
            field[axis] = g * ((3 * radial - p[axis]) * (1 / r + I * k) / r - k * k * (radial - p[axis])) /
                          s->spec->epsilon;
            field[3 + axis] = I * k * s->light_speed * g * (1 / r + I * k) * round;
        } else {
            field[axis] = g * p[axis];
            field[3 + axis] = -g * round / s->impedance;
        }
    }
}

/* The images' field is that of the sources at the probe's image, with E reversed and both mirrored. */
static int observe(const em_phasor *current, void *context)
{
    static const double mirrored[PARTS] = {-1, -1, 1, 1, 1, -1};
    const request *q = context;
    const em_solution *s = current->solution;
    for (int i = 0; i < q->count; i++) {
        double complex *row = q->fields + WIDTH * (current->index * q->count + i);
        for (int image = 0; image <= s->mesh->has_ground && !em_point_is_buried(s->mesh, q->points[i]);
             image++) {
            const vec3 point = image ? em_mirrored(q->points[i], s->mesh->ground) : q->points[i];
            double complex field[WIDTH] = {0};
            scattered_field(current, &q->rule, point, field);
            if (s->rank == 0 && s->spec->incident.source != EM_SOURCE_PORTS)
                incident_field(current, point, field + PARTS);
            for (int part = 0; part < WIDTH; part++)
                row[part] += (image ? mirrored[part % PARTS] : 1) * field[part];
        }
    }
    return ECHOMOT_OK;
}

/* Turns one incident vector into the total one, and gives their ratio in dB. */
static double add_scattered(const double complex *scattered, double complex *field)
{
    double without = 0, with = 0;
    for (int axis = 0; axis < 3; axis++) {
        without += em_squared(field[axis]);
        field[axis] += scattered[axis];
        with += em_squared(field[axis]);
    }
    return without + with > 0 ? fmax(-MAX_DECIBELS, fmin(MAX_DECIBELS, 10 * log10(without / with))) : NAN;
}

static int check_points(const em_solution *s, int wave, int count, const vec3 *points)
{
    const em_share own = em_share_of(s->comm, count);
    double distance;
    for (int i = own.first; i < own.first + own.count; i++)
        TRY(em_check_probe(s->mesh, em_solution_wave(s, wave), points[i], &distance));
    return ECHOMOT_OK;
}

static int gather_fields(em_solution *s, int wave, int frequencies, const double *frequency,
                         double faded_share, request q)
{
    const size_t values = WIDTH * (size_t)frequencies * (size_t)q.count;
    memset(q.fields, 0, sizeof *q.fields * values);
    em_rule_init(&q.rule, 7);
    em_waves_set_faded_share(&s->waves, faded_share);
    const int status = em_phasors_visit(s, wave, frequency, (em_share){0, frequencies}, observe, &q);
    em_waves_set_faded_share(&s->waves, 0);
    return em_solution_sum(s, status, 2 * values, (double *)q.fields);
}

static bool has_changed(const em_solution *s, const double complex *row, const double complex *again)
{
    double change = 0, total = 0, incident = 0;
    for (int part = 0; part < PARTS; part++) {
        const double weight = part < 3 ? 1 : s->impedance * s->impedance;
        change += weight * em_squared(again[part] - row[part]);
        total += weight * em_squared(row[part] + row[PARTS + part]);
        incident += weight * em_squared(row[PARTS + part]);
    }
    return sqrt(change) > fmax(MOST_CHANGE * sqrt(total), SLIGHT_CHANGE * sqrt(incident));
}

/* On a sample of the points. */
static int warn_of_ringing(em_solution *s, int wave, int frequencies, const double *frequency, request all,
                           em_pool *scratch)
{
    vec3 points[CHECKED_POINTS];
    request some = {.count = em_min(all.count, CHECKED_POINTS), .points = points};
    size_t index[CHECKED_POINTS];
    for (int i = 0; i < some.count; i++) {
        index[i] = (size_t)((i + 0.5) * all.count / some.count);
        points[i] = all.points[index[i]];
    }
    TRY(em_agree(s->comm, EM_ALLOC(scratch, some.fields, WIDTH * (size_t)frequencies * (size_t)some.count)));
    TRY(gather_fields(s, wave, frequencies, frequency, 2 * FADED_SHARE, some));
    double low = INFINITY, high = 0;
    for (size_t f = 0; f < (size_t)frequencies; f++)
        for (int i = 0; i < some.count; i++)
            if (has_changed(s, all.fields + WIDTH * (f * all.count + index[i]),
                            some.fields + WIDTH * (f * some.count + i)))
                low = fmin(low, frequency[f]), high = fmax(high, frequency[f]);
    s->warned_of_decay = high > 0;
    if (high > 0)
        em_warn(
            "the field at a probe was still ringing when the run ended, so it may be a decibel or more wrong "
            "from %.4g to %.4g Hz; extend the run with --restart and a time.steps of several times its %d",
            low, high, s->waves.progress[em_solution_mix(s, wave).wave[0]].steps);
    return ECHOMOT_OK;
}

int em_probe_phasors(em_solution *solution, int wave, int frequencies, const double *frequency, int count,
                     const vec3 *points, double complex *fields, double *shielding)
{
    TRY(em_band_check(solution, wave, frequencies, frequency, "the phasors"));
    TRY(em_agree(solution->comm, check_points(solution, wave, count, points)));
    const request q = {.count = count, .points = points, .fields = fields};
    TRY(gather_fields(solution, wave, frequencies, frequency, FADED_SHARE, q));
    em_pool scratch = {0};
    const int status = solution->warned_of_decay
                           ? ECHOMOT_OK
                           : warn_of_ringing(solution, wave, frequencies, frequency, q, &scratch);
    em_pool_free(&scratch);
    TRY(status);
    for (size_t row = 0; row < (size_t)frequencies * (size_t)count; row++)
        for (size_t vector = 0; vector < 2; vector++) {
            double complex *scattered = fields + WIDTH * row + 3 * vector;
            const double ratio = add_scattered(scattered, scattered + PARTS);
            shielding[2 * row + vector] = solution->spec->incident.source == EM_SOURCE_PORTS ? NAN : ratio;
        }
    return ECHOMOT_OK;
}

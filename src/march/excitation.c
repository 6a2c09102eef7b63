#include "march/excitation.h"

#include "base/quadrature.h"
#include "plan/cost/march_size.h"

enum { PATCH_ROWS = 128, PATCH_TRIANGLES = 2 * PATCH_ROWS, FIELD_POINTS = 96 };
enum { NO_HALF = 3 * PATCH_TRIANGLES }; /* for the minus half of a function that ends on the ground */

typedef struct {
    float weighted_normal[3]; /* the normal times the MFIE weight */
    float to_corner[3][3];    /* from the centroid */
    float half_side[3];
} facet;
_Static_assert(sizeof(facet) == EM_FACET_BYTES, "the plan predicts the memory from this size");

/* Neighbouring rows and their triangles. A step skips the patches where the incident field is zero. */
typedef struct {
    vec3 centre; /* metres, as is the radius */
    double radius;
    int count;
    facet *facets;
    vec3 *points;                 /* metres, [facet][point] */
    uint16_t half[PATCH_ROWS][2]; /* 3 facet + side: the plus half of each row, and the minus half */
} patch;

struct em_excitation {
    em_cfie cfie;
    em_units units;
    em_rule rule;
    bool differences;
    em_local rows;
    patch *patches;
    const em_rows *all_rows; /* if the ports are driven; else NULL */
    em_global first;
};

static void add_facet(em_excitation *excitation, const em_rows *rows, em_global place, em_global first_row,
                      int row_count, patch *p)
{
    const em_surface *surface = rows->tree->surface;
    const em_global t = rows->tree->triangle[place];
    const em_triangle shape = em_surface_triangle(surface, t);
    facet *f = &p->facets[p->count];

    for (int k = 0; k < 3; k++) {
        f->weighted_normal[k] =
            (float)(em_cfie_mfie_weight(&excitation->cfie, surface, t) * shape.normal.at[k]);
        f->half_side[k] = (float)(shape.side[k] / 2);
        for (int i = 0; i < 3; i++)
            f->to_corner[k][i] = (float)(shape.corner[k].at[i] - shape.centroid.at[i]);
    }
    for (int i = 0; i < excitation->rule.count; i++)
        p->points[p->count * excitation->rule.count + i] = vec3_add_scaled(
            surface->mesh->low, surface->length, em_rule_point(&excitation->rule, i, shape.corner));
    const em_triangle_rows *of = &rows->of_triangle[place];
    for (int slot = 0; slot < 6; slot++) {
        const int row = of->row[slot] - first_row, k = slot / 2;
        if (row < 0 || row >= row_count)
            continue;
        p->half[row][of->sign[slot] < 0] = (uint16_t)(3 * p->count + k);
    }
    p->count++;
}

int em_excitation_create(const em_rows *rows, em_global first, em_global end, const em_cfie *cfie, int points,
                         bool drives_ports, bool differences, em_units units, em_pool *pool,
                         em_excitation **excitation)
{
    TRY(EM_ALLOC(pool, *excitation, 1));
    em_excitation *made = *excitation;
    made->cfie = *cfie;
    made->units = units;
    made->differences = differences;
    made->rows = end - first;
    made->first = first;
    made->all_rows = drives_ports ? rows : NULL;
    if (drives_ports)
        return ECHOMOT_OK;
    em_rule_init(&made->rule, points);
    TRY(EM_ALLOC(pool, made->patches, em_divide_up(made->rows, PATCH_ROWS)));
    for (em_local row = 0; row < made->rows; row += PATCH_ROWS) {
        patch *p = &made->patches[row / PATCH_ROWS];
        const int row_count = em_min(PATCH_ROWS, made->rows - row);
        em_global places[PATCH_TRIANGLES];
        const int count = em_rows_triangles(rows, first + row, first + row + row_count, places);
        TRY(EM_ALLOC(pool, p->facets, count));
        TRY(EM_ALLOC(pool, p->points, count * points));
        for (int i = 0; i < row_count; i++)
            p->half[i][1] = NO_HALF;
        for (int i = 0; i < count; i++)
            add_facet(made, rows, places[i], first + row, row_count, p);
        for (int i = 0; i < count * points; i++)
            p->centre = vec3_add_scaled(p->centre, 1.0 / (count * points), p->points[i]);
        for (int i = 0; i < count * points; i++)
            p->radius = fmax(p->radius, vec3_distance(p->centre, p->points[i]));
    }
    return ECHOMOT_OK;
}

static vec3 widen(const float v[3])
{
    return vec3_of(v[0], v[1], v[2]);
}

/* <f, E' + mfie_weight n x (rate H' + zeta H)> for a facet's three half functions. */
static void test_facet(const em_excitation *excitation, const facet *f, const em_field *field,
                       double tested[3])
{
    const vec3 corner[3] = {widen(f->to_corner[0]), widen(f->to_corner[1]), widen(f->to_corner[2])};
    const double per_ohm = 1 / excitation->units.impedance, rate = excitation->units.second * per_ohm;
    vec3 mean = {{0, 0, 0}};
    double moment = 0;
    for (int i = 0; i < excitation->rule.count; i++, field++) {
        const vec3 h = vec3_add_scaled(vec3_scale(excitation->cfie.zeta * per_ohm, field->h),
                                       excitation->cfie.rate * rate, field->h_rate);
        const vec3 v = vec3_add_scaled(vec3_cross(widen(f->weighted_normal), h), rate, field->e_rate);
        mean = vec3_add_scaled(mean, excitation->rule.weight[i], v);
        moment += excitation->rule.weight[i] * vec3_dot(em_rule_point(&excitation->rule, i, corner), v);
    }
    for (int k = 0; k < 3; k++)
        tested[k] = f->half_side[k] * (moment - vec3_dot(corner[k], mean));
}

/*
 * Differences of fourth order, at step 0 and later, whose sum over the steps vanishes. That of a rough
 * pulse's sampled rate does not, and would set loop currents drifting.
 */
static const double DIFFERENCE[2][4] = {{0, -1, 26, -1}, {1, -27, 27, -1}};

/* Replaces the rates at step b by those. */
static void take_differences(const em_incident *incident, int wave, int b, double step, int count,
                             const vec3 *points, em_field *field)
{
    for (int i = 0; i < count; i++)
        field[i].e_rate = field[i].h_rate = vec3_of(0, 0, 0);
    for (int k = 0; k < 4; k++) {
        em_field at[FIELD_POINTS];
        const double weight = DIFFERENCE[b > 0][k] / (24 * step);
        em_incident_field(incident, wave, (b + k - 0.5) * step, count, points, at);
        for (int i = 0; i < count; i++) {
            field[i].e_rate = vec3_add_scaled(field[i].e_rate, weight, at[i].e);
            field[i].h_rate = vec3_add_scaled(field[i].h_rate, weight, at[i].h);
        }
    }
}

/* Across a gap, <f, E'> is the edge's length times the voltage's rate. */
static void drive_ports(const em_excitation *excitation, const em_incident *incident, int first_wave,
                        int waves, int b, const em_ring *future)
{
    const em_surface *surface = excitation->all_rows->tree->surface;
    const double step = excitation->cfie.step * excitation->units.second;
    double voltage, rate, difference = 0;
    for (int k = 0; k < 4; k++) {
        em_incident_voltage(incident, (b + k - 0.5) * step, &voltage, &rate);
        difference += DIFFERENCE[b > 0][k] * voltage / (24 * step);
    }
    em_incident_voltage(incident, (b + 1) * step, &voltage, &rate);
    const double drive = (excitation->differences ? difference : rate) * excitation->units.second /
                         (excitation->units.impedance * surface->length * surface->length);
    for (const em_gap_edge *g = surface->mesh->gaps; g < surface->mesh->gaps + surface->mesh->gap_count;
         g++) {
        const em_local row = excitation->all_rows->row_of_rwg[g->rwg] - excitation->first;
        if (g->port >= first_wave && g->port < first_wave + waves && row >= 0 && row < excitation->rows)
            em_ring_plane(future, b, g->port - first_wave)[row] += (float)(drive * g->length);
    }
}

static void test_field(const em_excitation *excitation, const em_incident *incident, int first_wave,
                       int waves, int b, const em_ring *future)
{
    const double time = (b + 1) * excitation->cfie.step * excitation->units.second;
    const double step = excitation->cfie.step * excitation->units.second,
                 reach = 2 * step * excitation->differences;
    const int points = excitation->rule.count, at_once = FIELD_POINTS / points;
#pragma omp parallel for schedule(dynamic, 4)
    for (em_local first = 0; first < excitation->rows; first += PATCH_ROWS)
        for (int wave = 0; wave < waves; wave++) {
            const patch *p = &excitation->patches[first / PATCH_ROWS];
            double from, until, tested[NO_HALF + 1];
            tested[NO_HALF] = 0;
            em_incident_window(incident, first_wave + wave, p->centre, p->radius, &from, &until);
            if (time < from - reach || time > until + reach)
                continue;
            em_field field[FIELD_POINTS];
            for (int i = 0; i < p->count; i++) {
                if (i % at_once == 0) {
                    const int count = em_min(at_once, p->count - i) * points;
                    const vec3 *at = p->points + (size_t)i * points;
                    em_incident_field(incident, first_wave + wave, time, count, at, field);
                    if (excitation->differences)
                        take_differences(incident, first_wave + wave, b, step, count, at, field);
                }
                test_facet(excitation, &p->facets[i], field + (size_t)(i % at_once) * points,
                           tested + 3 * (size_t)i);
            }
            float *right = em_ring_plane(future, b, wave) + first;
            for (int row = 0; row < em_min(PATCH_ROWS, excitation->rows - first); row++)
                right[row] += (float)(tested[p->half[row][0]] - tested[p->half[row][1]]);
        }
}

void em_excitation_add(const em_excitation *excitation, const em_incident *incident, int first_wave,
                       int waves, int b, const em_ring *future)
{
    (excitation->all_rows ? drive_ports : test_field)(excitation, incident, first_wave, waves, b, future);
}

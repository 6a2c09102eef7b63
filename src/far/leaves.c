#include "far/leaves.h"

#include "base/quadrature.h"
#include "base/sort.h"
#include "tree/halo.h"

#include <omp.h>

/* The kinds of moment, which differ in their derivatives in time. */
enum { KINDS = 3 };
static const int KIND_FIRST[KINDS + 1] = {0, EM_CHARGE, EM_CURL, EM_MOMENTS};

struct em_leaves {
    const em_stage *stage;
    em_global *rows; /* of all the triangles that this rank's cells keep */
    em_local row_count;
    size_t *start; /* by cell: its stretch of `row`; the matrices are laid out alike */
    em_local *row; /* in `rows` */
    uint8_t
        *second; /* an earlier cell has this row too, so the sum for it goes to the second set of planes */
    int most_rows;
    float *source; /* by cell [row][floats] */
    float *test;   /* by cell [floats][row] */
    float *coarsen, *sample[KINDS];
    em_halo *halo;
    em_ring recent, tested; /* of `rows`; `tested` has the two sets as its waves */
    float **planes;
    float *work;
    size_t work_floats;
};

static int list_rows(em_leaves *l)
{
    const em_stage *s = l->stage;
    const em_cell *cells = s->tree->level[s->depth].cells + s->first;
    const em_local count = s->end - s->first;
    em_global *found = NULL;
    TRY(EM_ALLOC(s->pool, l->start, count + 1));
    TRY(EM_RESERVE(s->pool, l->row, 1));
    for (em_local c = 0, rows; c < count; c++) {
        TRY(em_rows_in_ranges(s->partition->rows, &(em_range){cells[c].first, cells[c].own_end}, 1, s->pool,
                              &found, &rows));
        l->start[c + 1] = l->start[c] + (size_t)rows;
        l->most_rows = em_max(l->most_rows, rows);
        TRY(EM_RESERVE(s->pool, l->row, l->start[c + 1]));
        memcpy(l->row + l->start[c], found, (size_t)rows * sizeof *found);
    }
    const size_t total = l->start[count];
    bool *seen;
    TRY(EM_ALLOC(s->pool, l->rows, total));
    TRY(EM_ALLOC(s->pool, l->second, total));
    TRY(EM_ALLOC(s->pool, seen, total));
    memcpy(l->rows, l->row, total * sizeof *l->rows);
    l->row_count = em_sort_unique(l->rows, total);
    for (size_t i = 0; i < total; i++) {
        l->row[i] = em_lower_bound(l->rows, l->row_count, l->row[i]);
        l->second[i] = seen[l->row[i]];
        seen[l->row[i]] = true;
    }
    em_pool_release(s->pool, seen);
    return ECHOMOT_OK;
}

/* The interpolant of every node at a point, and its gradient: basis[4][nodes]. */
static void evaluate_basis(const em_stage *s, const em_cell *cell, vec3 x, float *basis)
{
    const int p = s->level->space_order, n = s->nodes;
    double value[3][EM_MAX_SPACE_ORDER], slope[3][EM_MAX_SPACE_ORDER];
    for (int i = 0; i < 3; i++) {
        const double inside = x.at[i] / s->level->width - cell->at[i];
        em_interpolate(s->scheme->in_space, p, inside, 0, value[i]);
        em_interpolate(s->scheme->in_space, p, inside, 1, slope[i]);
    }
    const double per_width = 1 / s->level->width;
    for (int i = 0; i < p; i++)
        for (int j = 0; j < p; j++)
            for (int k = 0; k < p; k++, basis++) {
                basis[0] = (float)(value[0][i] * value[1][j] * value[2][k]);
                basis[n] = (float)(slope[0][i] * value[1][j] * value[2][k] * per_width);
                basis[2 * n] = (float)(value[0][i] * slope[1][j] * value[2][k] * per_width);
                basis[3 * n] = (float)(value[0][i] * value[1][j] * slope[2][k] * per_width);
            }
}

static void add_multiple(int count, double factor, const float *restrict from, float *restrict to)
{
    const float f = (float)factor;
#pragma omp simd
    for (int i = 0; i < count; i++)
        to[i] += f * from[i];
}

/* An RWG function at a quadrature point, times the point's weight and the triangle's area. */
typedef struct {
    vec3 f, theta_normal;
    double divergence;
} weighted;

/* The moments f l, div f l and f x grad l. */
static void add_source(int n, const float *basis, const weighted *w, float *to)
{
    add_multiple(n, w->divergence, basis, to + EM_CHARGE * n);
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        add_multiple(n, w->f.at[i], basis, to + i * n);
        add_multiple(n, w->f.at[j], basis + (1 + k) * n, to + (EM_CURL + i) * n);
        add_multiple(n, -w->f.at[k], basis + (1 + j) * n, to + (EM_CURL + i) * n);
    }
}

/* The weights f l, div f l and theta (n x f) l. */
static void add_test(int n, const float *basis, const weighted *w, float *to)
{
    const vec3 turned = vec3_cross(w->theta_normal, w->f);
    add_multiple(n, w->divergence, basis, to + EM_CHARGE * n);
    for (int i = 0; i < 3; i++) {
        add_multiple(n, w->f.at[i], basis, to + i * n);
        add_multiple(n, turned.at[i], basis, to + (EM_CURL + i) * n);
    }
}

/* Integrates a cell's functions as sources or as tests into by_row[row][floats]. */
static void integrate_cell(const em_leaves *l, em_local c, const em_rule *rule, bool as_test, float *basis,
                           float *by_row)
{
    const em_stage *s = l->stage;
    const em_cell *cell = &s->tree->level[s->depth].cells[s->first + c];
    const em_local rows = (em_local)(l->start[c + 1] - l->start[c]);
    memset(by_row, 0, (size_t)rows * (size_t)s->floats * sizeof *by_row);
    for (em_global place = cell->first; place < cell->own_end; place++) {
        const em_global t = s->tree->triangle[place];
        const em_triangle triangle = em_surface_triangle(s->tree->surface, t);
        const em_triangle_rows *of = &s->partition->rows->of_triangle[place];
        weighted w = {.theta_normal =
                          vec3_scale(em_cfie_theta(&s->scheme->cfie, s->tree->surface, t), triangle.normal)};
        size_t row[6];
        for (int slot = 0; slot < 6; slot++)
            row[slot] = of->row[slot] < 0
                            ? 0
                            : (size_t)em_lower_bound(l->row + l->start[c], rows,
                                                     em_lower_bound(l->rows, l->row_count, of->row[slot]));
        for (int point = 0; point < rule->count; point++) {
            const vec3 x = em_rule_point(rule, point, triangle.corner);
            evaluate_basis(s, cell, x, basis);
            for (int slot = 0; slot < 6; slot++) {
                if (of->row[slot] < 0)
                    continue;
                w.divergence = rule->weight[point] * of->sign[slot] * triangle.side[slot / 2];
                w.f = vec3_scale(w.divergence / 2, vec3_sub(x, triangle.corner[slot / 2]));
                (as_test ? add_test : add_source)(s->nodes, basis, &w,
                                                  by_row + row[slot] * (size_t)s->floats);
            }
        }
    }
}

static void fill_cell(const em_leaves *l, em_local c, const em_rule *source_rule, const em_rule *test_rule,
                      float *work)
{
    const size_t floats = (size_t)l->stage->floats, rows = l->start[c + 1] - l->start[c];
    float *by_row = l->source + l->start[c] * floats, *test = l->test + l->start[c] * floats;
    integrate_cell(l, c, test_rule, true, work, by_row);
    for (size_t i = 0; i < floats; i++)
        for (size_t row = 0; row < rows; row++)
            test[i * rows + row] = by_row[row * floats + i];
    integrate_cell(l, c, source_rule, false, work, by_row);
}

static int make_filters(em_leaves *l)
{
    const em_stage *s = l->stage;
    const int steps = s->level->steps, order = s->level->time_order;
    TRY(EM_ALLOC(s->pool, l->coarsen, s->times * (steps + 2)));
    em_coarsening_filter(order, steps, l->coarsen);
    /* The signs move the field to the right-hand side. */
    const em_cfie *cfie = &s->scheme->cfie;
    const double rate = 1 / (steps * cfie->step);
    double factor[KINDS][3] = {{0, 0, 0}, {-1, 0, 0}, {-cfie->zeta, -cfie->rate * rate, 0}};
    const int left = 2 - s->scheme->kernel_derivatives;
    factor[0][left] = -pow(rate, left);
    for (int kind = 0; kind < KINDS; kind++) {
        TRY(EM_ALLOC(s->pool, l->sample[kind], steps * order));
        em_sampling_filter(order, steps, factor[kind], l->sample[kind]);
    }
    return ECHOMOT_OK;
}

static int build(em_leaves *l)
{
    const em_stage *s = l->stage;
    const int steps = s->level->steps;
    TRY(list_rows(l));
    TRY(make_filters(l));
    const size_t floats = (size_t)s->floats, entries = l->start[s->end - s->first] * floats;
    TRY(EM_ALLOC(s->pool, l->source, entries));
    TRY(EM_ALLOC(s->pool, l->test, entries));
    TRY(em_ring_init(&l->recent, steps + 2, 1, l->row_count, s->pool));
    TRY(em_ring_init(&l->tested, steps, 2, l->row_count, s->pool));
    TRY(EM_ALLOC(s->pool, l->planes, 2 * (steps + 2)));
    l->work_floats = (size_t)em_round_up(s->floats + l->most_rows, EM_STRIP) * (size_t)(steps + 2 + s->times);
    TRY(EM_ALLOC(s->pool, l->work, l->work_floats * (size_t)s->threads));
    em_rule source_rule, test_rule;
    em_rule_init(&source_rule, s->scheme->source_points);
    em_rule_init(&test_rule, s->scheme->test_points);
#pragma omp parallel for schedule(dynamic, 8) num_threads(s->threads)
    for (em_local c = 0; c < s->end - s->first; c++)
        fill_cell(l, c, &source_rule, &test_rule, l->work + l->work_floats * (size_t)omp_get_thread_num());
    return ECHOMOT_OK;
}

int em_leaves_create(const em_stage *stage, em_leaves **leaves)
{
    const em_level *level = &stage->tree->level[stage->depth];
    bool any = false;
    for (em_global c = 0; c < level->count; c++)
        any |= level->cells[c].own_end > level->cells[c].first;
    *leaves = NULL;
    if (!any)
        return ECHOMOT_OK;
    TRY(em_agree(stage->comm, EM_ALLOC(stage->pool, *leaves, 1)));
    em_leaves *l = *leaves;
    l->stage = stage;
    TRY(em_agree(stage->comm, build(l)));
    return em_halo_create(stage->comm, stage->partition->row_start, l->rows, l->row_count,
                          (size_t)stage->level->steps + 2, &stage->timers->phase[EM_PHASE_UPWARD],
                          stage->pool, &l->halo);
}

void em_leaves_p2m(em_leaves *l, const em_ring *currents, int wave, int end)
{
    const em_stage *s = l->stage;
    const int fine = s->level->steps + 2;
    float **owned = l->planes, **listed = owned + fine;
    for (int i = 0; i < fine; i++) {
        owned[i] = em_ring_plane(currents, end - fine + i, wave);
        listed[i] = em_ring_plane(&l->recent, i, 0);
    }
    em_halo_fetch_begin(l->halo, (em_halo_view){owned, fine, 1}, (em_halo_view){listed, fine, 1});
    em_halo_end(l->halo);
    em_timers_lap(s->timers, EM_PHASE_EXCHANGE);
#pragma omp parallel for schedule(dynamic, 16) num_threads(s->threads)
    for (em_local c = 0; c < s->end - s->first; c++) {
        const size_t rows = l->start[c + 1] - l->start[c], floats = (size_t)s->floats;
        const em_local *row = l->row + l->start[c];
        if (rows == 0)
            continue;
        const em_matrix gathered = {l->work + l->work_floats * (size_t)omp_get_thread_num(), rows};
        const em_matrix coarse = {gathered.at + (size_t)fine * rows, rows};
        for (int i = 0; i < fine; i++)
            for (size_t r = 0; r < rows; r++)
                gathered.at[(size_t)i * rows + r] = listed[i][row[r]];
        s->multiply(s->times, (int)rows, fine, (em_matrix){l->coarsen, (size_t)fine}, gathered, coarse,
                    false);
        s->multiply(s->times, s->floats, (int)rows, coarse,
                    (em_matrix){l->source + l->start[c] * floats, floats},
                    (em_matrix){s->moments + (size_t)c * em_stage_cell_floats(s), floats}, true);
    }
    em_timers_lap(s->timers, EM_PHASE_UPWARD);
}

static void evaluate_cell(const em_leaves *l, em_local c, const float *locals, float *work)
{
    const em_stage *s = l->stage;
    const int steps = s->level->steps, order = s->level->time_order;
    const size_t rows = l->start[c + 1] - l->start[c], floats = (size_t)s->floats;
    const em_matrix field = {work + (size_t)steps * floats, rows};
    for (int kind = 0; kind < KINDS; kind++) {
        const int first = KIND_FIRST[kind] * s->nodes, count = KIND_FIRST[kind + 1] * s->nodes - first;
        s->multiply(steps, count, order, (em_matrix){l->sample[kind], (size_t)order},
                    (em_matrix){(float *)locals + first, floats}, (em_matrix){work + first, floats}, false);
    }
    s->multiply(steps, (int)rows, s->floats, (em_matrix){work, floats},
                (em_matrix){l->test + l->start[c] * floats, rows}, field, false);
    for (size_t r = 0, at = l->start[c]; r < rows; r++, at++) {
        float *to = l->tested.data + l->second[at] * (size_t)steps * l->tested.stride + l->row[at];
        for (size_t i = 0; i < (size_t)steps; i++)
            to[i * l->tested.stride] = field.at[i * rows + r];
    }
}

void em_leaves_l2p(em_leaves *l, const float *locals, const em_ring *future, int wave, int first)
{
    const em_stage *s = l->stage;
    const int steps = s->level->steps;
    float **listed = l->planes, **owned = listed + steps;
    for (int i = 0; i < steps; i++) {
        listed[i] = em_ring_plane(&l->tested, i, 0);
        owned[i] = em_ring_plane(future, first + i, wave);
    }
#pragma omp parallel num_threads(s->threads)
    {
#pragma omp for schedule(dynamic, 16)
        for (em_local c = 0; c < s->end - s->first; c++)
            if (l->start[c + 1] > l->start[c])
                evaluate_cell(l, c, locals + (size_t)c * (size_t)s->level->time_order * (size_t)s->floats,
                              l->work + l->work_floats * (size_t)omp_get_thread_num());
#pragma omp for
        for (int i = 0; i < steps; i++)
            add_multiple(l->row_count, 1, em_ring_plane(&l->tested, i, 1), listed[i]);
    }
    em_timers_lap(s->timers, EM_PHASE_DOWNWARD);
    em_halo_add_begin(l->halo, (em_halo_view){listed, steps, 1}, (em_halo_view){owned, steps, 1});
    em_halo_end(l->halo);
    em_timers_lap(s->timers, EM_PHASE_EXCHANGE);
}

#include "far/leaves.h"

#include "far/leaf_matrices.h"
#include "tree/halo.h"

#include <omp.h>

/* The vector potential, the charge and the curl: each takes its own derivatives in time. */
enum { KINDS = 3 };
static const int KIND_FIRST[KINDS + 1] = {0, EM_CHARGE, EM_CURL, EM_MOST_MOMENTS};

struct em_leaves {
    const em_stage *stage;
    em_leaf_matrices matrices;
    float *coarsen, *sample[KINDS];
    int samples; /* the steps that L2P adds to */
    em_halo *halo;
    em_ring recent; /* the currents of the matrices' rows */
    em_ring tested; /* their tested fields, in two sets: a row's two cells can write at once */
    float **planes;
    float *work;
    size_t work_floats;
};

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
    if (s->scheme->curl_at_test) /* the local coefficients have the MFIE's derivative already */
        factor[2][0] = -1, factor[2][1] = 0;
    for (int kind = 0; kind < KINDS; kind++) {
        TRY(EM_ALLOC(s->pool, l->sample[kind], l->samples * order));
        em_sampling_filter(order, steps, factor[kind], l->sample[kind]);
    }
    if (s->scheme->true_difference)
        em_difference_filter(order, steps, factor[0][1], l->sample[0]);
    return ECHOMOT_OK;
}

static int build(em_leaves *l)
{
    const em_stage *s = l->stage;
    const int steps = s->level->steps;
    l->samples = steps + s->scheme->true_difference;
    TRY(em_leaf_matrices_init(&l->matrices, s));
    TRY(make_filters(l));
    TRY(em_ring_init(&l->recent, steps + 2, 1, l->matrices.row_count, s->pool));
    TRY(em_ring_init(&l->tested, l->samples, 2, l->matrices.row_count, s->pool));
    TRY(EM_ALLOC(s->pool, l->planes, 2 * (steps + 2)));
    l->work_floats = (size_t)em_round_up(s->local_floats + l->matrices.most_rows, EM_STRIP) *
                     (size_t)(steps + 2 + s->times);
    return EM_ALLOC(s->pool, l->work, l->work_floats * (size_t)s->threads);
}

em_footprint em_leaves_footprint(const em_stage_size *size)
{
    /* About one row in six is also a row of an earlier cell. */
    const double rows = size->leaf_rows * 5 / 6, recent = size->level->steps + 2,
                 tested = 2 * (size->level->steps + 1);
    return (em_footprint){.shared = em_leaf_matrices_bytes(size) + sizeof(float) * (recent + tested) * rows +
                                    em_halo_bytes(rows, 0, recent)};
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
    return em_halo_create(stage->comm, stage->partition->row_start, l->matrices.rows, l->matrices.row_count,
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
        const size_t rows = l->matrices.start[c + 1] - l->matrices.start[c], floats = (size_t)s->floats;
        const em_local *row = l->matrices.row + l->matrices.start[c];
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
                    (em_matrix){l->matrices.source + l->matrices.start[c] * floats, floats},
                    (em_matrix){s->moments + (size_t)c * em_stage_cell_floats(s), floats}, true);
    }
    em_timers_lap(s->timers, EM_PHASE_UPWARD);
}

static void evaluate_cell(const em_leaves *l, em_local c, const float *locals, float *work)
{
    const em_stage *s = l->stage;
    const int steps = l->samples, order = s->level->time_order;
    const size_t rows = l->matrices.start[c + 1] - l->matrices.start[c], floats = (size_t)s->local_floats;
    const em_matrix field = {work + (size_t)steps * floats, rows};
    for (int kind = 0; KIND_FIRST[kind] < em_scheme_locals(s->scheme); kind++) {
        const int first = KIND_FIRST[kind] * s->nodes, count = KIND_FIRST[kind + 1] * s->nodes - first;
        s->multiply(steps, count, order, (em_matrix){l->sample[kind], (size_t)order},
                    (em_matrix){(float *)locals + first, floats}, (em_matrix){work + first, floats}, false);
    }
    s->multiply(steps, (int)rows, s->local_floats, (em_matrix){work, floats},
                (em_matrix){l->matrices.test + l->matrices.start[c] * floats, rows}, field, false);
    for (size_t r = 0, at = l->matrices.start[c]; r < rows; r++, at++) {
        if (l->matrices.second[at] == EM_ONLY_AN_IMAGE)
            continue;
        float *to =
            l->tested.data + l->matrices.second[at] * (size_t)steps * l->tested.stride + l->matrices.row[at];
        for (size_t i = 0; i < (size_t)steps; i++)
            to[i * l->tested.stride] = field.at[i * rows + r];
    }
}

void em_leaves_l2p(em_leaves *l, const float *locals, const em_ring *future, int wave, int first)
{
    const em_stage *s = l->stage;
    const int steps = l->samples;
    float **listed = l->planes, **owned = listed + steps;
    for (int i = 0; i < steps; i++) {
        listed[i] = em_ring_plane(&l->tested, i, 0);
        owned[i] = em_ring_plane(future, first + i, wave);
    }
#pragma omp parallel num_threads(s->threads)
    {
#pragma omp for schedule(dynamic, 16)
        for (em_local c = 0; c < s->end - s->first; c++)
            if (l->matrices.start[c + 1] > l->matrices.start[c] &&
                !em_octree_is_underground(s->tree, s->depth, s->first + c))
                evaluate_cell(l, c,
                              locals + (size_t)c * (size_t)s->level->time_order * (size_t)s->local_floats,
                              l->work + l->work_floats * (size_t)omp_get_thread_num());
#pragma omp for
        for (int i = 0; i < steps; i++) {
            const float *second = em_ring_plane(&l->tested, i, 1);
            float *first_set = listed[i];
#pragma omp simd
            for (em_local row = 0; row < l->matrices.row_count; row++)
                first_set[row] += second[row];
        }
    }
    em_timers_lap(s->timers, EM_PHASE_DOWNWARD);
    em_halo_add_begin(l->halo, (em_halo_view){listed, steps, 1}, (em_halo_view){owned, steps, 1});
    em_halo_end(l->halo);
    em_timers_lap(s->timers, EM_PHASE_EXCHANGE);
}

#include "plan/cost/cost_model.h"

#include "far/far.h"
#include "far/m2l.h"
#include "far/offsets.h"
#include "far/top/lean.h"
#include "far/top/top.h"
#include "far/transform.h"
#include "near/local/taps.h"
#include "near/near.h"
#include "near/sweep.h"
#include "plan/cost/march_size.h"
#include "solve/solve.h"

#include <limits.h>

const em_unit_costs EM_UNIT_COSTS = {
    .fresh_byte = 1.2e-9,
    .streamed_byte = 5e-11,
    .m2l_product = 1.5e-11,
    .dense_product = 2.2e-11,
    .pair = 6e-8,
    .pair_radius = 5e-8,
    .near_value = 1.6e-11,
    .near_read = 2.6e-10,
    .sweep_value = 1.7e-11,
    .fft_point = 9.6e-10,
    .z1_setup = 3e-7,
    .z1_entry = 3.5e-9,
    .row_step = 1.6e-8,
    .solve_call = 6e-5,
    .m2l_kernel = 8e-9,
    .m2l_pair = 1e-7,
    .leaf_entry = 8e-9,
    .leaf_row = 3e-9,
    .top_kernel = 1e-9,
    .triangle = 1e-6,
};

/* How often an operator passes over its data, and the share of the delay lines that M2L reads in an interval.
 */
static const double TRANSFORM_PASSES = 2, M2M_PASSES = 3, M2L_PAST_SHARE = 0.5;

/* The spectral top prefetches while it computes, and takes this share of the two times together. */
static const double SPECTRAL_OVERLAP = 0.6;

/* The products of M2M and L2L take this much longer than the other dense ones. */
static const double M2M_SLOWDOWN = 1.3;

/*
 * Beyond the spread of its distances, an M2L kernel has LEAST_TAPS lags, and some for each lag of smoothing.
 * The smoothing counts for at most SMOOTHED_TIMES intervals, or LEAST_SMOOTHING lags if that is more.
 */
static const double LEAST_TAPS = 3, TOP_SMOOTHING_TAPS = 0.9, SMOOTHING_TAPS = 1.6;
static const double SMOOTHED_TIMES = 1.5, LEAST_SMOOTHING = 4;

/* Bytes that belong to no module of the solver, as measured. */
static const double PROGRAM = 55e6;            /* when idle */
static const double REPLICATED_TRIANGLE = 150; /* the mesh, tree and rows that each node holds */
static const double PLANNING_TRIANGLE = 110;   /* more, while the plan is made */

/* The points of the default rule. Others change the excitation's memory by too little to matter. */
enum { TEST_POINTS = 3 };

static const double FLOAT = sizeof(float);

typedef struct {
    const em_unit_costs *unit;
    const em_work_counts *counts;
    const em_far_scheme *scheme;
    int threads;
} job;

static em_near_size near_size(const job *j)
{
    const em_work_counts *c = j->counts;
    return (em_near_size){
        .rows = c->rows,
        .columns = c->columns,
        .values = c->near_pairs * c->near.values,
        .z1_entries = c->rows * c->near.z1_entries,
        .oldest_lag = c->near.oldest_lag,
        .damping = c->damping,
        .loads = c->loads,
        .facings = c->damping ? c->damping->facing_start[(em_global)c->triangles] / c->triangles : 0,
        .threads = j->threads};
}

static void add_near(const job *j, const em_near_size *size, em_rank_cost *f)
{
    const em_unit_costs *u = j->unit;
    const em_work_counts *c = j->counts;
    f->memory = em_footprint_sum(f->memory, em_near_footprint(size));
    f->setup[EM_PHASE_NEAR_FILL] = c->near_pairs * (u->pair + u->pair_radius * c->near.radii);
    em_phase_cost *near = &f->step[EM_PHASE_NEAR_MARCH];
    near->multiply_adds = size->values - size->z1_entries;
    near->seconds = u->near_value * size->values + u->near_read * c->near_pairs * c->near.reads;
    f->sweep_seconds = em_has_noisy_loops(c->damping) ? near->seconds : u->sweep_value * near->multiply_adds;
    near->message_bytes = FLOAT * (c->columns - c->rows);
}

static void add_dampers(const job *j, const em_near_size *size, em_rank_cost *f)
{
    const em_damping *damping = size->damping;
    f->memory.shared += j->counts->triangles * (sizeof *damping->coefficient + sizeof *damping->facing_start +
                                                sizeof *damping->facing * size->facings);
    for (em_damper damper = 0; damper < EM_DAMPERS; damper++)
        f->damper_seconds += j->unit->streamed_byte *
                             (FLOAT * fmin(damping->filter[damper].taps, 2 * EM_TAIL_SPAN) * size->rows +
                              em_local_matrix_bytes(size, damper));
    f->step[EM_PHASE_NEAR_MARCH].seconds += f->damper_seconds;
}

static void add_solve(const job *j, const em_near_size *size, em_rank_cost *f)
{
    const em_unit_costs *u = j->unit;
    f->memory = em_footprint_sum(f->memory, em_solve_footprint(size->rows, size->z1_entries));
    f->setup[EM_PHASE_SOLVE_SETUP] = u->z1_setup * size->z1_entries;
    f->step[EM_PHASE_SOLVE].seconds =
        u->solve_call + u->z1_entry * size->z1_entries + u->row_step * size->rows;
    f->step[EM_PHASE_INCIDENT].seconds = f->step[EM_PHASE_OUTPUT].seconds = u->row_step * size->rows;
}

/* Returns the level's size, much of which follows from M2L's lags. */
static em_stage_size add_m2l(const job *j, int depth, em_rank_cost *f)
{
    const em_unit_costs *u = j->unit;
    const bool is_top = depth == j->counts->top;
    const em_far_level *level = &j->scheme->level[depth];
    const em_level_counts *count = &j->counts->level[depth];
    const em_list_counts *list = &count->list[is_top];
    const double times = em_level_times(level), rows = times * em_scheme_moments(j->scheme),
                 nodes = em_level_nodes(level);
    const double spectrum = 2.0 * em_frequencies(level->space_order);
    const double lags_a_width = level->width / em_level_tau(level, j->scheme->cfie.step);
    const double taps = LEAST_TAPS + fmin(level->smoothing, fmax(LEAST_SMOOTHING, SMOOTHED_TIMES * times)) *
                                         (is_top ? TOP_SMOOTHING_TAPS : SMOOTHING_TAPS);
    const em_stage_size size = {.scheme = j->scheme,
                                .level = level,
                                .threads = j->threads,
                                .cells = count->cells,
                                .sources = count->sources,
                                .parents = count->parents,
                                .leaf_rows = count->leaf_rows,
                                .pairs = list->pairs,
                                .kernel_lags = list->offsets * lags_a_width + taps * list->offset_count,
                                .slots = list->farthest * lags_a_width + taps / 2};
    const double kernels = em_offset_kernels_bytes(&size), past = em_m2l_footprint(&size).wave;
    f->setup[EM_PHASE_FAR_SETUP] += u->m2l_kernel * kernels / FLOAT + u->m2l_pair * list->pairs;

    em_phase_cost *m2l = &f->step[EM_PHASE_M2L];
    const double products = 2 * (list->spread * lags_a_width + taps * list->pairs) * rows * spectrum;
    m2l->multiply_adds += products / level->steps;
    m2l->seconds +=
        (u->m2l_product * products + u->streamed_byte * (M2L_PAST_SHARE * past + kernels)) / level->steps;
    m2l->message_bytes += FLOAT * (count->sources - count->cells) * rows * nodes / level->steps;
    f->step[EM_PHASE_TRANSFORM].seconds +=
        (count->sources + count->cells) * rows * spectrum *
        (u->dense_product * nodes / 2 + u->streamed_byte * TRANSFORM_PASSES * FLOAT) / level->steps;
    return size;
}

static void add_leaves(const job *j, int depth, em_rank_cost *f)
{
    const em_unit_costs *u = j->unit;
    const em_far_level *level = &j->scheme->level[depth];
    const em_level_counts *count = &j->counts->level[depth];
    const double sources = count->leaf_rows * em_level_nodes(level) * em_scheme_moments(j->scheme);
    const double tests = count->leaf_rows * em_level_nodes(level) * em_scheme_locals(j->scheme);
    f->setup[EM_PHASE_FAR_SETUP] += u->leaf_entry * (sources + tests) / 2;
    f->step[EM_PHASE_UPWARD].seconds +=
        sources * (u->streamed_byte * FLOAT + u->dense_product * em_level_times(level)) / level->steps;
    f->step[EM_PHASE_DOWNWARD].seconds +=
        tests * (u->streamed_byte * FLOAT / level->steps + u->dense_product) + u->leaf_row * count->leaf_rows;
    f->step[EM_PHASE_UPWARD].message_bytes +=
        FLOAT * count->foreign_rows * (2.0 * level->steps + 2) / level->steps;
}

static void add_m2m_l2l(const job *j, int depth, em_rank_cost *f)
{
    const em_far_level *child = &j->scheme->level[depth], *parent = child - 1;
    const em_level_counts *count = &j->counts->level[depth];
    const double products = count->cells * em_level_nodes(child) * em_level_nodes(parent);
    const double bytes = FLOAT * count->parents * em_level_nodes(parent);
    const double seconds =
        (j->unit->dense_product * M2M_SLOWDOWN * products + j->unit->streamed_byte * M2M_PASSES * bytes) *
        em_level_times(child) / child->steps;
    f->step[EM_PHASE_UPWARD].seconds += seconds * em_scheme_moments(j->scheme);
    f->step[EM_PHASE_DOWNWARD].seconds += seconds * em_scheme_locals(j->scheme);
}

/* Returns how many past steps of the current the far field depends on. */
static int add_top(const job *j, em_rank_cost *f)
{
    const em_unit_costs *u = j->unit;
    const em_work_counts *c = j->counts;
    const em_level_counts *count = &c->level[c->top];
    const em_top_grid grid = em_top_grid_of(j->scheme, c->top, count->grid, count->diameter2);
    const em_top_share share = {count->cells, count->all_cells, c->rank, c->ranks, j->threads};
    const em_top_size s =
        (j->scheme->lean_top ? em_lean_top_size_of : em_top_size_of)(j->scheme, c->top, &grid, share);
    const int steps = j->scheme->level[c->top].steps;
    f->memory = em_footprint_sum(f->memory, s.footprint);
    f->setup[EM_PHASE_FAR_SETUP] += u->top_kernel * s.spectrum_bytes;
    em_phase_cost *top = &f->step[EM_PHASE_TOP];
    top->multiply_adds = s.multiply_adds / steps;
    top->seconds = (u->dense_product * s.multiply_adds + u->streamed_byte * s.streamed_bytes +
                    u->fft_point * s.fft_points) *
                   (j->scheme->lean_top ? 1 : SPECTRAL_OVERLAP) / steps;
    top->message_bytes = s.message_bytes / steps;
    return em_far_span(j->scheme, c->top, c->depth, count->diameter2);
}

static void add_far_and_march(const job *j, int near_lag, em_rank_cost *f)
{
    const em_work_counts *c = j->counts;
    int horizon = 0, reach = 0;
    for (int depth = c->top; depth <= c->depth; depth++) {
        const em_far_level *level = &j->scheme->level[depth];
        if (depth == c->top)
            horizon = add_top(j, f);
        else
            add_m2m_l2l(j, depth, f);
        const em_stage_size size = add_m2l(j, depth, f);
        add_leaves(j, depth, f);
        f->memory =
            em_footprint_sum(f->memory, em_far_level_footprint(depth > c->top ? level - 1 : NULL, &size));
        reach = c->level[depth].triangles > 0 ? em_max(reach, level->steps) : reach;
    }
    const int steps = em_march_past_steps(near_lag, horizon) + em_march_future_steps(reach);
    f->memory = em_footprint_sum(f->memory, em_march_footprint(c->rows, steps, TEST_POINTS));
}

em_rank_cost em_cost_model_predict_at(const em_unit_costs *unit, const em_work_counts *counts,
                                      const em_far_scheme *scheme, int threads)
{
    const job j = {unit, counts, scheme, threads};
    const em_near_size size = near_size(&j);
    const double triangles_held = counts->triangles / em_max(1, counts->ranks_per_node);
    em_rank_cost f = {.memory.shared = REPLICATED_TRIANGLE * triangles_held};
    add_near(&j, &size, &f);
    if (size.damping)
        add_dampers(&j, &size, &f);
    add_solve(&j, &size, &f);
    /* The near field and the solve have freed their work space before the far field is built. */
    const double setup_peak =
        fmax(f.memory.shared + f.memory.setup, (REPLICATED_TRIANGLE + PLANNING_TRIANGLE) * triangles_held);
    const double before_far = f.memory.shared;
    add_far_and_march(&j, (int)fmin(em_near_expected_lag(&size), INT_MAX / 2), &f);
    f.memory.setup = setup_peak - f.memory.shared;
    f.setup[EM_PHASE_PLAN] = unit->triangle * counts->triangles;
    f.setup[EM_PHASE_NEAR_FILL] += unit->fresh_byte * before_far;
    f.setup[EM_PHASE_FAR_SETUP] += unit->fresh_byte * (f.memory.shared - before_far + f.memory.wave);
    for (int phase = 0; phase < EM_PHASE_COUNT; phase++)
        f.setup_seconds += f.setup[phase];
    f.memory.shared += PROGRAM;
    return f;
}

em_rank_cost em_cost_model_predict(const em_work_counts *counts, const em_far_scheme *scheme, int threads)
{
    return em_cost_model_predict_at(&EM_UNIT_COSTS, counts, scheme, threads);
}

double em_cost_model_step_seconds(const em_rank_cost *cost)
{
    double sum = 0;
    for (int phase = 0; phase < EM_PHASE_COUNT; phase++)
        sum += cost->step[phase].seconds;
    return sum;
}

double em_cost_model_phase_seconds(const em_rank_cost *cost, em_phase phase, int wave_block)
{
    if (phase != EM_PHASE_NEAR_MARCH || wave_block < EM_LEAST_SWEEP)
        return cost->step[phase].seconds;
    return cost->damper_seconds + cost->sweep_seconds * em_round_up(wave_block, EM_WAVE_LANES) / wave_block;
}

double em_cost_model_wave_seconds(const em_rank_cost *cost, int wave_block)
{
    double sum = 0;
    for (em_phase phase = 0; phase < EM_PHASE_COUNT; phase++)
        sum += em_cost_model_phase_seconds(cost, phase, wave_block);
    return sum;
}

double em_cost_model_peak_bytes(const em_rank_cost *cost, int wave_block)
{
    const em_footprint *m = &cost->memory;
    return m->shared + (wave_block >= EM_LEAST_SWEEP ? m->sweep : 0) + fmax(m->setup, wave_block * m->wave);
}

#include "plan/cost_model.h"

#include "far/far.h"
#include "far/offsets.h"
#include "far/top/kernel.h"
#include "far/transform.h"
#include "near/sweep.h"

/* Seconds, as measured with AVX-512. They are fixed, so that a case gets the same plan on every machine. */
static const double FRESH_BYTE = 1.2e-9;     /* touched for the first time */
static const double STREAMED_BYTE = 5e-11;   /* read from memory */
static const double M2L_PRODUCT = 1.5e-11;   /* a multiply-add in M2L */
static const double DENSE_PRODUCT = 2.2e-11; /* one in a small matrix product */
static const double PAIR = 6e-8;             /* the fill of a near pair of triangles, */
static const double PAIR_RADIUS = 5e-8;      /* and each radius at which it is integrated */
static const double NEAR_VALUE = 1.6e-11;    /* a stored value's multiply-add in the near march, */
static const double NEAR_READ = 2.6e-10;     /* and each time that it is read */
static const double SWEEP_VALUE = 1.7e-11;   /* both, for one wave of a sweep */
static const double FFT_POINT = 1.6e-9;      /* of the top's transforms */
static const double Z1_ENTRY = 3.5e-9;       /* through all iterations of a solve */
static const double ROW_STEP = 1.6e-8;       /* a row in a step's solve, incident field or output */
static const double SOLVE_CALL = 6e-5;       /* PETSc's overhead */

/* Bytes. The unnamed numbers in the functions below are the sizes of each module's arrays and minor times. */
static const double PROGRAM = 55e6;            /* when idle */
static const double PANEL = 28e6;              /* of each thread, in the fill */
static const double REPLICATED_TRIANGLE = 150; /* the mesh, tree and rows that all ranks hold */
static const double PLANNING_TRIANGLE = 110;   /* more, while the plan is made */

static void add_near(const em_work_counts *c, int threads, em_rank_cost *f)
{
    const double values = c->near_pairs * c->near.values, z1 = c->rows * c->near.z1_entries;
    f->setup_seconds += c->near_pairs * (PAIR + PAIR_RADIUS * c->near.radii) + 3e-7 * z1;
    f->shared_bytes += 4.46 * values + 16 * z1 + 200 * c->rows + 12 * c->columns;
    f->wave_bytes += 4 * (c->near.oldest_lag + EM_MAX_SPAN + 4) * c->columns + 250 * c->rows;
    f->sweep_bytes = 1.7 * values;
    f->setup_bytes += fmax(fmin(threads * PANEL, 12 * values) + 20 * z1, 45 * z1);
    em_phase_cost *near = &f->step[EM_PHASE_NEAR_MARCH];
    near->multiply_adds = values - z1;
    near->seconds = NEAR_VALUE * values + NEAR_READ * c->near_pairs * c->near.reads;
    near->message_bytes = 4 * (c->columns - c->rows);
    f->step[EM_PHASE_SOLVE].seconds = SOLVE_CALL + Z1_ENTRY * z1 + ROW_STEP * c->rows;
    f->step[EM_PHASE_INCIDENT].seconds = f->step[EM_PHASE_OUTPUT].seconds = ROW_STEP * c->rows;
}

static void add_m2l(const em_work_counts *c, const em_far_scheme *scheme, int depth, int threads,
                    em_rank_cost *f)
{
    const em_far_level *level = &scheme->level[depth];
    const em_level_counts *count = &c->level[depth];
    const em_list_counts *list = &count->list[depth == c->top];
    const double times = em_level_times(level), rows = times * EM_MOMENTS, nodes = em_level_nodes(level);
    const double spectrum = 2.0 * em_frequencies(level->space_order);
    const double lags_a_width = level->width / em_level_tau(level, scheme->cfie.step);
    const double taps = 3 + fmin(level->smoothing, fmax(4, 1.5 * times)) * (depth == c->top ? 0.9 : 1.6);
    const double past =
        4 * count->sources * (list->farthest * lags_a_width + taps / 2 - 1 + times) * EM_MOMENTS * spectrum;
    const double kernel_lags = list->offsets * lags_a_width + taps * list->offset_count;
    const double kernels = 4 * kernel_lags * EM_KERNELS * spectrum, matrices = 4 * nodes * spectrum;
    f->wave_bytes += past + 4 * count->cells * (rows + EM_MOMENTS) * nodes;
    f->shared_bytes +=
        kernels + matrices + 24 * list->pairs + threads * 4 * fmax(rows, 56) * (spectrum + nodes) +
        4 * rows * (count->cells * (spectrum + 2 * nodes) + (3 * count->sources - 2 * count->cells) * nodes);
    f->setup_seconds += 8e-9 * kernel_lags * EM_KERNELS * spectrum + 1e-7 * list->pairs;

    em_phase_cost *m2l = &f->step[EM_PHASE_M2L];
    const double products = 2 * (list->spread * lags_a_width + taps * list->pairs) * rows * spectrum;
    m2l->multiply_adds += products / level->steps;
    m2l->seconds += (M2L_PRODUCT * products + STREAMED_BYTE * (past / 2 + kernels)) / level->steps;
    m2l->message_bytes += 4 * (count->sources - count->cells) * rows * nodes / level->steps;
    f->step[EM_PHASE_TRANSFORM].seconds += (count->sources + count->cells) * rows * spectrum *
                                           (DENSE_PRODUCT * nodes / 2 + 8 * STREAMED_BYTE) / level->steps;
}

static void add_leaves(const em_work_counts *c, const em_far_scheme *scheme, int depth, em_rank_cost *f)
{
    const em_far_level *level = &scheme->level[depth];
    const em_level_counts *count = &c->level[depth];
    const double entries = count->leaf_rows * em_level_floats(level);
    f->shared_bytes += 8 * entries + count->leaf_rows * (10.0 * level->steps + 30);
    f->setup_seconds += 8e-9 * entries;
    f->step[EM_PHASE_UPWARD].seconds +=
        entries * (4 * STREAMED_BYTE + DENSE_PRODUCT * em_level_times(level)) / level->steps;
    f->step[EM_PHASE_DOWNWARD].seconds +=
        entries * (4 * STREAMED_BYTE / level->steps + DENSE_PRODUCT) + 3e-9 * count->leaf_rows;
    f->step[EM_PHASE_UPWARD].message_bytes +=
        4 * count->foreign_rows * (2.0 * level->steps + 2) / level->steps;
}

static void add_m2m_l2l(const em_work_counts *c, const em_far_scheme *scheme, int depth, em_rank_cost *f)
{
    const em_far_level *child = &scheme->level[depth], *parent = child - 1;
    const double transfer = (double)em_level_nodes(child) * em_level_nodes(parent);
    const double floats = c->level[depth].parents * em_level_floats(parent);
    f->shared_bytes += 64 * transfer + 4 * floats * em_level_times(parent);
    f->wave_bytes += 4 * floats * (2 * child->time_order + parent->time_order);
    const double products = c->level[depth].cells * em_level_times(child) * EM_MOMENTS * transfer;
    const double seconds =
        (1.3 * DENSE_PRODUCT * products + 12 * STREAMED_BYTE * floats * em_level_times(child)) / child->steps;
    f->step[EM_PHASE_UPWARD].seconds += seconds;
    f->step[EM_PHASE_DOWNWARD].seconds += seconds;
}

/* This rank's share of `count` items as FFTW-MPI deals them: ceil(count / ranks) each, until none is left. */
static double block_of(const em_work_counts *c, double count)
{
    const double block = ceil(count / c->ranks);
    return fmax(0, fmin(block, count - block * c->rank));
}

/* Returns how many past steps of the current the far field depends on. */
static double add_top(const em_work_counts *c, const em_far_scheme *scheme, em_rank_cost *f)
{
    const em_far_level *level = &scheme->level[c->top];
    const em_level_counts *count = &c->level[c->top];
    const em_top_grid grid = em_top_grid_of(scheme, c->top, count->grid, count->diameter2);
    const double times = em_level_times(level), batch = times * EM_MOMENTS,
                 all_sheets = grid.nodes[0] * batch;
    const double bundles = block_of(c, grid.bundles), sheets = block_of(c, all_sheets);
    const double pencils = bundles * grid.padded[0] * EM_STRIP;
    const double past = 4 * pencils * (grid.oldest + times - 2) * EM_MOMENTS;
    const double kernel = 4 * bundles * (double)em_top_kernel_floats(&grid);
    const double transposed = 4 * EM_STRIP * fmax(sheets * grid.bundles, bundles * all_sheets);
    const double patches = sheets / all_sheets * c->level[c->top].all_cells * batch * level->space_order;
    f->wave_bytes += past;
    f->shared_bytes += kernel + 2 * transposed +
                       patches * (16 + (c->ranks > 1 ? 12 : 4) * level->space_order * level->space_order);
    f->setup_seconds += 1e-9 * kernel;
    em_phase_cost *top = &f->step[EM_PHASE_TOP];
    top->multiply_adds = pencils * batch * grid.lags / level->steps;
    top->seconds = DENSE_PRODUCT * top->multiply_adds +
                   (STREAMED_BYTE * (past + kernel + 8 * transposed) +
                    FFT_POINT * (pencils * batch + sheets * grid.bundles * EM_STRIP)) /
                       level->steps;
    top->message_bytes =
        (4 * EM_STRIP * (sheets * (grid.bundles - bundles) + bundles * (all_sheets - sheets))) / level->steps;
    return em_far_span(scheme, c->top, c->depth, count->diameter2);
}

em_rank_cost em_cost_model_predict(const em_work_counts *counts, const em_far_scheme *scheme, int threads)
{
    em_rank_cost f = {.shared_bytes = REPLICATED_TRIANGLE * counts->triangles};
    add_near(counts, threads, &f);
    double horizon = counts->near.oldest_lag + 4, reach = EM_MAX_SPAN;
    const double before_far = f.shared_bytes;
    for (int depth = counts->top; depth <= counts->depth; depth++) {
        if (depth == counts->top)
            horizon = fmax(horizon, add_top(counts, scheme, &f));
        else
            add_m2m_l2l(counts, scheme, depth, &f);
        add_m2l(counts, scheme, depth, threads, &f);
        add_leaves(counts, scheme, depth, &f);
        reach = counts->level[depth].triangles > 0 ? fmax(reach, scheme->level[depth].steps) : reach;
    }
    f.wave_bytes += 4 * (horizon + reach) * counts->rows;
    f.setup_bytes =
        fmax(f.setup_bytes + before_far, (REPLICATED_TRIANGLE + PLANNING_TRIANGLE) * counts->triangles) -
        f.shared_bytes;
    f.setup_seconds += FRESH_BYTE * (f.shared_bytes + f.wave_bytes) + 1e-6 * counts->triangles;
    f.shared_bytes += PROGRAM;
    return f;
}

double em_cost_model_step_seconds(const em_rank_cost *cost)
{
    double sum = 0;
    for (int phase = 0; phase < EM_PHASE_COUNT; phase++)
        sum += cost->step[phase].seconds;
    return sum;
}

double em_cost_model_wave_seconds(const em_rank_cost *cost, int wave_block)
{
    const em_phase_cost *near = &cost->step[EM_PHASE_NEAR_MARCH];
    const double swept =
        SWEEP_VALUE * near->multiply_adds * em_round_up(wave_block, EM_WAVE_LANES) / wave_block;
    return em_cost_model_step_seconds(cost) + (wave_block >= EM_LEAST_SWEEP ? swept - near->seconds : 0);
}

double em_cost_model_peak_bytes(const em_rank_cost *cost, int wave_block)
{
    return cost->shared_bytes + (wave_block >= EM_LEAST_SWEEP ? cost->sweep_bytes : 0) +
           fmax(cost->setup_bytes, wave_block * cost->wave_bytes);
}

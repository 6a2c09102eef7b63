/*
 * The past is kept in space, on occupied nodes only, and the filter in time is a non-uniformly partitioned
 * convolution by overlap-save. When a class of lags is due, each rank transforms its own nodes' past in time,
 * FFTW-MPI deals the frequencies to the ranks, each frequency is convolved in space, and the way back gives
 * the class's share of the coming intervals. The transforms in time are products with their matrices, which
 * suit any length and give only the outputs that are kept.
 */
#include "far/top/lean.h"

#include "far/top/harmonic.h"

#include <fftw3-mpi.h>
#include <limits.h>

enum { CHUNK = EM_NODE_CHUNK };

/* What a point of a column's FFT costs, with its copies, beside one of FFTW's in the spectral form. */
static const double COLUMN_COST = 0.5;

/* The moments that are convolved together share a kernel. */
enum { GROUPS = 3 };
static const int GROUP_FIRST[GROUPS + 1] = {0, EM_CHARGE, EM_CURL, EM_MOST_MOMENTS};

typedef struct {
    float *forward;  /* [frequency][real, imaginary][input] */
    float *backward; /* [output][frequency][real, imaginary] */
    fftwf_plan exchange[GROUPS];
} class_state;

/* A ring buffer of time nodes: [wave][moment][chunk][slot][node]. */
typedef struct {
    float *at;
    int slots;
} ring;

struct em_lean_top {
    const em_stage *stage;
    em_top_grid grid;
    em_lag_classes classes;
    class_state of_class[EM_MOST_LAG_CLASSES];
    em_top_nodes nodes;
    em_harmonic *harmonic;
    int rank, ranks, moments, chunks;
    ring past, future;
    /*
     * [frequency][real, imaginary][moment][this rank's node]. Between the exchanges, the frequency gives way
     * to [the nodes' rank][this rank's frequency].
     */
    float *spectra;
};

static int groups_of(const em_far_scheme *scheme)
{
    return scheme->curl_at_test ? GROUPS - 1 : GROUPS;
}

static int moments_in(int group)
{
    return GROUP_FIRST[group + 1] - GROUP_FIRST[group];
}

static size_t ring_floats(const em_lean_top *top, ring r)
{
    return (size_t)top->stage->waves * (size_t)top->moments * (size_t)top->chunks * (size_t)r.slots * CHUNK;
}

/* One chunk's values from a time node on, which is counted from the start of the run. */
static float *ring_at(const em_lean_top *top, ring r, int wave, int moment, int chunk, int64_t time)
{
    const size_t series = (size_t)(wave * top->moments + moment) * (size_t)top->chunks + (size_t)chunk;
    return r.at + (series * (size_t)r.slots + (size_t)((time + r.slots) % r.slots)) * CHUNK;
}

/* How many of `count` time nodes come before the ring wraps around. */
static int before_wrap(ring r, int64_t time, int count)
{
    return em_min(count, r.slots - (int)((time + r.slots) % r.slots));
}

/* The floats that one rank sends to another. */
static size_t message_floats(const em_lean_top *top, const em_lag_class *lags, int moments)
{
    return (size_t)em_harmonic_block(lags, top->ranks) * 2 * (size_t)moments * (size_t)top->nodes.block;
}

/* The first output lies two time nodes after the last input. */
static int fill_matrices(em_pool *pool, const em_lag_class *lags, class_state *state)
{
    const size_t rows = 2 * (size_t)lags->frequencies, inputs = (size_t)lags->inputs;
    TRY(EM_ALLOC(pool, state->forward, rows * inputs));
    TRY(EM_ALLOC(pool, state->backward, rows * (size_t)lags->outputs));
    for (size_t row = 0; row < rows; row += 2) {
        const double omega = em_harmonic_omega(lags, (int)(row / 2));
        for (size_t i = 0; i < inputs; i++) {
            state->forward[row * inputs + i] = (float)cos(omega * (double)i);
            state->forward[(row + 1) * inputs + i] = (float)-sin(omega * (double)i);
        }
        for (size_t i = 0; i < (size_t)lags->outputs; i++) {
            const double angle = omega * (double)(inputs + 1 + i);
            state->backward[i * rows + row] = (float)(cos(angle) / lags->frequencies);
            state->backward[i * rows + row + 1] = (float)(-sin(angle) / lags->frequencies);
        }
    }
    return ECHOMOT_OK;
}

static int allocate(em_lean_top *top)
{
    const em_stage *s = top->stage;
    const em_lag_class *longest = &top->classes.of[top->classes.count - 1];
    TRY(em_top_nodes_init(&top->nodes, s, &top->grid));
    const size_t message = message_floats(top, longest, EM_HARMONIC_MOMENTS);
    if (top->ranks > 1 && message > INT_MAX)
        return em_fail(ECHOMOT_ERR_MEMORY, "a message between two ranks exceeds 8 GB; use more ranks");
    top->chunks = em_divide_up(top->nodes.count, CHUNK);
    top->past.slots = longest->inputs;
    top->future.slots = longest->outputs;
    TRY(EM_ALLOC(s->pool, top->past.at, ring_floats(top, top->past)));
    TRY(EM_ALLOC(s->pool, top->future.at, ring_floats(top, top->future)));
    TRY(EM_ALLOC(s->pool, top->spectra, (size_t)top->ranks * message));
    for (int c = 0; c < top->classes.count; c++)
        TRY(fill_matrices(s->pool, &top->classes.of[c], &top->of_class[c]));
    return em_harmonic_create(s, &top->nodes, &top->classes, &top->harmonic);
}

/* An exchange transposes a square matrix of messages in place, so it is its own inverse. */
static int plan_exchanges(em_lean_top *top)
{
    for (int c = 0; top->ranks > 1 && c < top->classes.count; c++)
        for (int group = 0; group < groups_of(top->stage->scheme); group++) {
            top->of_class[c].exchange[group] = fftwf_mpi_plan_many_transpose(
                top->ranks, top->ranks,
                (ptrdiff_t)message_floats(top, &top->classes.of[c], moments_in(group)), 1, 1, top->spectra,
                top->spectra, top->stage->comm,
                FFTW_ESTIMATE | FFTW_MPI_TRANSPOSED_IN | FFTW_MPI_TRANSPOSED_OUT);
            if (!top->of_class[c].exchange[group])
                return em_fail(ECHOMOT_ERR_MEMORY, "FFTW could not plan the top convolution");
        }
    return ECHOMOT_OK;
}

int em_lean_top_create(const em_stage *stage, em_lean_top **top)
{
    TRY(em_agree(stage->comm, EM_ALLOC(stage->pool, *top, 1)));
    em_lean_top *t = *top;
    t->stage = stage;
    t->grid =
        em_top_grid_of(stage->scheme, 1, stage->tree->top_cells, em_level_diameter2(&stage->tree->level[1]));
    t->classes = em_lag_classes_of(stage->scheme, 1, &t->grid);
    t->moments = GROUP_FIRST[groups_of(stage->scheme)];
    t->ranks = stage->partition->ranks;
    MPI_Comm_rank(stage->comm, &t->rank);
    fftwf_mpi_init();
    TRY(em_agree(stage->comm, allocate(t)));
    return em_agree(stage->comm, plan_exchanges(t));
}

void em_lean_top_destroy(em_lean_top **top)
{
    if (!*top)
        return;
    for (int c = 0; c < (*top)->classes.count; c++)
        for (int group = 0; group < GROUPS; group++)
            if ((*top)->of_class[c].exchange[group])
                fftwf_destroy_plan((*top)->of_class[c].exchange[group]);
    *top = NULL;
}

void em_lean_top_reset(em_lean_top *top)
{
    memset(top->past.at, 0, ring_floats(top, top->past) * sizeof(float));
    memset(top->future.at, 0, ring_floats(top, top->future) * sizeof(float));
}

static void clear_slot(const em_lean_top *top, ring r, float *slot)
{
    for (size_t chunk = 0; chunk < (size_t)top->chunks; chunk++)
        memset(slot + chunk * (size_t)r.slots * CHUNK, 0, CHUNK * sizeof *slot);
}

static size_t place_in_slot(ring r, em_local node)
{
    return (size_t)(node / CHUNK) * (size_t)r.slots * CHUNK + (size_t)(node % CHUNK);
}

static void remember(const em_lean_top *top, int wave, int moment, int time, int64_t first_time)
{
    const em_stage *s = top->stage;
    float *slot = ring_at(top, top->past, wave, moment, 0, first_time + time);
    clear_slot(top, top->past, slot);
    const em_local *node = top->nodes.of_cell;
    for (size_t c = 0; c < (size_t)(s->end - s->first); c++) {
        const float *from =
            s->moments + c * em_stage_cell_floats(s) + (size_t)(time * s->floats + moment * s->nodes);
        for (int i = 0; i < s->nodes; i++)
            slot[place_in_slot(top->past, *node++)] += from[i];
    }
}

static void deliver(const em_lean_top *top, int wave, int moment, int time, int64_t first_time)
{
    const em_stage *s = top->stage;
    float *slot = ring_at(top, top->future, wave, moment, 0, first_time + time);
    const em_local *node = top->nodes.of_cell;
    for (size_t c = 0; c < (size_t)(s->end - s->first); c++) {
        float *to =
            s->arrivals + c * em_stage_cell_floats(s) + (size_t)(time * s->floats + moment * s->nodes);
        for (int i = 0; i < s->nodes; i++)
            to[i] += slot[place_in_slot(top->future, *node++)];
    }
    clear_slot(top, top->future, slot);
}

/* One class of lags on one group of moments. The past is known before the time node `now`. */
typedef struct {
    int wave, index, group; /* the index is the class's */
    int64_t now;
} pass;

static em_matrix spectra_of(const em_lean_top *top, pass p, int moment, int chunk)
{
    const size_t block = (size_t)top->nodes.block;
    return (em_matrix){top->spectra + (size_t)(moment - GROUP_FIRST[p.group]) * block + (size_t)chunk * CHUNK,
                       (size_t)moments_in(p.group) * block};
}

static void transform_past(const em_lean_top *top, pass p, int moment, int chunk)
{
    const em_lag_class *lags = &top->classes.of[p.index];
    for (int done = 0, count; done < lags->inputs; done += count) {
        const int64_t time = p.now - lags->inputs + done;
        count = before_wrap(top->past, time, lags->inputs - done);
        top->stage->multiply(2 * lags->frequencies, CHUNK, count,
                             (em_matrix){top->of_class[p.index].forward + done, (size_t)lags->inputs},
                             (em_matrix){ring_at(top, top->past, p.wave, moment, chunk, time), CHUNK},
                             spectra_of(top, p, moment, chunk), done > 0);
    }
}

/* A class starts at a multiple of its outputs, which divide the ring's slots, so they never wrap around. */
static void add_to_future(const em_lean_top *top, pass p, int moment, int chunk)
{
    const em_lag_class *lags = &top->classes.of[p.index];
    top->stage->multiply(lags->outputs, CHUNK, 2 * lags->frequencies,
                         (em_matrix){top->of_class[p.index].backward, 2 * (size_t)lags->frequencies},
                         spectra_of(top, p, moment, chunk),
                         (em_matrix){ring_at(top, top->future, p.wave, moment, chunk, p.now), CHUNK}, true);
}

static void exchange(const em_lean_top *top, pass p)
{
    if (top->ranks == 1)
        return;
    em_timers *timers = top->stage->timers;
    em_timers_lap(timers, EM_PHASE_TOP);
    fftwf_execute(top->of_class[p.index].exchange[p.group]);
    timers->phase[EM_PHASE_TOP].messages += top->ranks - 1;
    timers->phase[EM_PHASE_TOP].message_bytes +=
        (double)(top->ranks - 1) *
        (double)(sizeof(float) * message_floats(top, &top->classes.of[p.index], moments_in(p.group)));
    em_timers_lap(timers, EM_PHASE_EXCHANGE);
}

/* Those of the transforms in time, for one moment on one node. */
static double multiply_adds_in_time(const em_lag_class *lags)
{
    return 2.0 * lags->frequencies * (lags->inputs + lags->outputs);
}

/* Those of one kernel's sums along z, at one frequency in time. */
static double multiply_adds_in_kernel(const em_lag_class *lags)
{
    return 0.4 * lags->extent[0] * lags->extent[1] * lags->extent[2] * lags->padded[2];
}

static void apply_class(const em_lean_top *top, pass p)
{
    const em_stage *s = top->stage;
    const em_lag_class *lags = &top->classes.of[p.index];
    const int first = GROUP_FIRST[p.group], moments = moments_in(p.group);
    const int frequencies = em_harmonic_share(lags, top->rank, top->ranks);
    const size_t part = (size_t)moments * (size_t)top->nodes.block;
#pragma omp parallel for collapse(2) num_threads(s->threads)
    for (int moment = first; moment < first + moments; moment++)
        for (int chunk = 0; chunk < top->chunks; chunk++)
            transform_past(top, p, moment, chunk);
    exchange(top, p);
    for (int frequency = 0; frequency < frequencies; frequency++)
        em_harmonic_convolve(top->harmonic, p.index, frequency, first >= EM_CHARGE,
                             (em_harmonic_field){top->spectra + 2 * (size_t)frequency * part,
                                                 message_floats(top, lags, moments), part, moments});
    exchange(top, p);
#pragma omp parallel for collapse(2) num_threads(s->threads)
    for (int moment = first; moment < first + moments; moment++)
        for (int chunk = 0; chunk < top->chunks; chunk++)
            add_to_future(top, p, moment, chunk);
    const double series = (double)moments * top->nodes.count;
    s->timers->phase[EM_PHASE_TOP].multiply_adds +=
        series * multiply_adds_in_time(lags) + frequencies * multiply_adds_in_kernel(lags);
    s->timers->phase[EM_PHASE_TOP].streamed_bytes += series * lags->inputs * sizeof(float);
}

void em_lean_top_apply(em_lean_top *top, int wave, int interval)
{
    const em_stage *s = top->stage;
    const int moments = top->moments;
    const int64_t now = (int64_t)(interval + 1) * s->times;
#pragma omp parallel for collapse(2) num_threads(s->threads)
    for (int moment = 0; moment < moments; moment++)
        for (int time = 0; time < s->times; time++)
            remember(top, wave, moment, time, now - s->times);
    for (int c = 0; c < top->classes.count; c++)
        for (int group = 0;
             (interval + 1) % top->classes.of[c].intervals == 0 && group < groups_of(top->stage->scheme);
             group++)
            apply_class(top, (pass){wave, c, group, now});
#pragma omp parallel for collapse(2) num_threads(s->threads)
    for (int moment = 0; moment < moments; moment++)
        for (int time = 0; time < s->times; time++)
            deliver(top, wave, moment, time, now);
    em_timers_lap(s->timers, EM_PHASE_TOP);
}

em_top_size em_lean_top_size_of(const em_far_scheme *scheme, int depth, const em_top_grid *grid,
                                em_top_share share)
{
    const em_lag_classes classes = em_lag_classes_of(scheme, depth, grid);
    const em_lag_class *longest = &classes.of[classes.count - 1];
    const int groups = groups_of(scheme), moments = GROUP_FIRST[groups];
    /* The cells of a surface share their nodes along two axes of three. */
    const double p = scheme->level[depth].space_order, distinct = p * (p - 1) * (p - 1);
    const double nodes = share.cells * distinct, all_nodes = share.all_cells * distinct;
    const double block = fmax(nodes, all_nodes / share.ranks);
    const int slabs = em_divide_up(grid->nodes[0], EM_STRIP);
    const double combs = fmin((double)slabs * grid->nodes[1], all_nodes / (p * p));
    const double message = 8.0 * em_harmonic_block(longest, share.ranks) * EM_HARMONIC_MOMENTS * block;
    em_top_size size = {.footprint.shared =
                            (share.ranks + (share.ranks > 1)) * message + sizeof(em_comb_node) * all_nodes +
                            sizeof(em_local) * share.cells * p * p * p +
                            em_harmonic_bytes(grid, &classes, combs, share.rank, share.ranks, share.threads),
                        .footprint.wave = 4 * nodes * moments * (longest->inputs + longest->outputs)};
    for (const em_lag_class *lags = classes.of; lags <= longest; lags++) {
        const double frequencies = (double)em_harmonic_share(lags, share.rank, share.ranks) / lags->intervals;
        const double series = moments * nodes / lags->intervals;
        const double plane = (double)lags->padded[1] * (slabs * EM_STRIP + lags->padded[0]);
        size.fft_points += COLUMN_COST * frequencies * lags->padded[2] *
                           (2 * moments * (combs * EM_STRIP + plane) + groups * plane / 2);
        size.multiply_adds +=
            series * multiply_adds_in_time(lags) + frequencies * groups * multiply_adds_in_kernel(lags);
        size.streamed_bytes += 20 * series * lags->inputs;
        size.message_bytes += 16.0 * (share.ranks - 1) * em_harmonic_block(lags, share.ranks) * moments *
                              block / lags->intervals;
    }
    return size;
}

/*
 * The kernel is even in x, so the data's cosine and sine parts are filtered alike, and real arithmetic does.
 * Half of the padded axis is zeros, and the frequencies k and padded / 2 - k differ only in the signs of the
 * odd nodes. So the transform is four small matrix products, which is faster than an FFT across the strips.
 *
 * The filter would be limited by reading its past. So once in `period` intervals it applies the whole past to
 * that many intervals, and in between only what has come since. The bundles take turns at that.
 */
#include "far/top/bundles.h"

#include "far/top/kernels.h"
#include "far/top/spectrum.h"

#include <omp.h>

/* The sums over the even or odd nodes. Their butterflies leave C_k, S_k, C_(padded/2 - k), S_(padded/2 - k).
 */
enum { COSINE_EVEN, SINE_ODD, COSINE_ODD, SINE_EVEN, PARTS };

/* One thread's work space. A row is one strip for each time node and moment. */
typedef struct {
    float *folded;   /* [node from the middle][sum, difference][row] */
    float *spectrum; /* [frequency][part][row] */
    float *kernel;   /* [kernel][lag, with margins][pencil] */
} work;

struct em_bundles {
    const em_stage *stage;
    const em_top_grid *grid;
    em_filter_kernel *filter;
    em_butterfly_kernel *butterfly;
    int first, count, batch, period, margin;
    float *forward[PARTS], *backward[PARTS]; /* [frequency][node], and [node][frequency] */
    float *spectra;                          /* of the kernel, by bundle */
    float *past;                             /* [wave][bundle][frequency][k, padded/2 - k][moment][series] */
    work *work;
};

/* The x frequencies up to padded / 4. */
static int frequencies_of(const em_top_grid *grid)
{
    return grid->padded[0] / 4 + 1;
}

static int first_node(int part)
{
    return part == SINE_ODD || part == COSINE_ODD;
}

static int is_sine(int part)
{
    return part == SINE_ODD || part == SINE_EVEN;
}

static int nodes_in(const em_top_grid *grid, int part)
{
    return (grid->planes / 2 + 2 - first_node(part)) / 2;
}

static size_t series_floats(const em_top_grid *grid)
{
    return (size_t)(grid->oldest - 1) * EM_ENTRY;
}

static size_t past_floats(const em_top_grid *grid, int moments)
{
    return 2 * (size_t)frequencies_of(grid) * (size_t)moments * series_floats(grid);
}

/* About the one that reads least. */
static int period_of(const em_top_grid *grid, int times)
{
    const int slots = grid->oldest - 1;
    return em_max(1, em_min((slots - 1) / times, (int)lround(sqrt(1.3 * slots / times))));
}

em_bundle_size em_bundle_size_of(const em_top_grid *grid, int times, int moments)
{
    const double period = period_of(grid, times), slots = grid->oldest - 1;
    const double series = 2.0 * frequencies_of(grid) * moments;
    const double slots_read = slots / period + times * (period + 1) / 2, slots_written = 2 * times;
    em_bundle_size size = {.spectrum_bytes = sizeof(float) * (double)em_top_spectrum_floats(grid),
                           .past_bytes = sizeof(float) * (double)past_floats(grid, moments)};
    size.multiply_adds = series * EM_ENTRY * times * (grid->lags + grid->planes / 2.0);
    size.streamed_bytes =
        (size.past_bytes * (slots_read + slots_written) + size.spectrum_bytes * slots_read) / slots;
    return size;
}

static int fill_matrices(em_bundles *b, int part)
{
    const int padded = b->grid->padded[0], frequencies = frequencies_of(b->grid),
              nodes = nodes_in(b->grid, part);
    TRY(EM_ALLOC(b->stage->pool, b->forward[part], frequencies * nodes));
    TRY(EM_ALLOC(b->stage->pool, b->backward[part], frequencies * nodes));
    for (int k = 0; k < frequencies; k++)
        for (int i = 0; i < nodes; i++) {
            const int node = 2 * i + first_node(part);
            const double angle = 2 * M_PI * ((int64_t)k * node % padded) / padded;
            const double value = is_sine(part) ? sin(angle) : cos(angle);
            /* The middle node is folded onto itself, and k = padded / 4 is its own partner. */
            b->forward[part][k * nodes + i] = (float)(node == 0 ? value / 2 : value);
            b->backward[part][i * frequencies + k] = (float)(k == 0 || 4 * k == padded ? value : 2 * value);
        }
    return ECHOMOT_OK;
}

static size_t kernel_floats(const em_bundles *b)
{
    return (size_t)(b->grid->lags + 2 * b->margin) * EM_BUNDLE;
}

int em_bundles_create(const em_stage *stage, const em_top_grid *grid, int first, int count,
                      em_bundles **bundles)
{
    TRY(EM_ALLOC(stage->pool, *bundles, 1));
    em_bundles *b = *bundles;
    *b = (em_bundles){.stage = stage,
                      .grid = grid,
                      .filter = EM_ISA_PICK(em_filter_series, em_cpu_isa()),
                      .butterfly = EM_ISA_PICK(em_butterfly, em_cpu_isa()),
                      .first = first,
                      .count = count,
                      .batch = stage->times * stage->moment_count,
                      .period = period_of(grid, stage->times),
                      .margin = em_max(EM_KERNEL_MARGIN, stage->times)};
    for (int part = 0; part < PARTS; part++)
        TRY(fill_matrices(b, part));
    const size_t row = (size_t)b->batch * EM_STRIP;
    TRY(EM_ALLOC(stage->pool, b->work, stage->threads));
    for (work *w = b->work; w < b->work + stage->threads; w++) {
        TRY(EM_ALLOC(stage->pool, w->folded, (size_t)(grid->planes + 1) * row));
        TRY(EM_ALLOC(stage->pool, w->spectrum, (size_t)frequencies_of(grid) * PARTS * row));
        TRY(EM_ALLOC(stage->pool, w->kernel, EM_KERNELS * kernel_floats(b)));
    }
    TRY(EM_ALLOC(stage->pool, b->spectra, (size_t)count * em_top_spectrum_floats(grid)));
    TRY(em_top_spectrum_fill(stage, grid, first, count, b->spectra));
    return EM_ALLOC(stage->pool, b->past,
                    (size_t)stage->waves * (size_t)count * past_floats(grid, stage->moment_count));
}

void em_bundles_reset(const em_bundles *b)
{
    memset(b->past, 0,
           (size_t)b->stage->waves * (size_t)b->count * past_floats(b->grid, b->stage->moment_count) *
               sizeof *b->past);
}

/* Between a bundle's values and the sums and differences of those at opposite nodes. */
static void fold(const em_bundles *b, float *values, const work *w, bool back)
{
    const size_t stride = (size_t)b->count * EM_STRIP, plane = (size_t)b->batch * stride;
    const size_t row = (size_t)b->batch * EM_STRIP, half = (size_t)b->grid->planes / 2;
    for (size_t node = 0; node <= half; node++) {
        float *right = values + (half + node) * plane, *left = values + (half - node) * plane;
        float *sum = w->folded + 2 * node * row;
        if (back)
            b->butterfly(b->batch, sum, sum + row, EM_STRIP, right, left, stride);
        else
            b->butterfly(b->batch, right, left, stride, sum, sum + row, EM_STRIP);
    }
}

static void transform(const em_bundles *b, const work *w, bool back)
{
    const int frequencies = frequencies_of(b->grid), row = b->batch * EM_STRIP;
    for (int part = 0; part < PARTS; part++) {
        const int nodes = nodes_in(b->grid, part);
        const em_matrix folded = {w->folded + (2 * first_node(part) + is_sine(part)) * row, 4 * (size_t)row};
        const em_matrix spectrum = {w->spectrum + part * row, PARTS * (size_t)row};
        if (back)
            b->stage->multiply(nodes, row, frequencies, (em_matrix){b->backward[part], (size_t)frequencies},
                               spectrum, folded, false);
        else
            b->stage->multiply(frequencies, row, nodes, (em_matrix){b->forward[part], (size_t)nodes}, folded,
                               spectrum, false);
    }
}

static em_filter_step step_of(const em_bundles *b, int interval, int bundle)
{
    const int times = b->stage->times, slots = b->grid->oldest - 1;
    const int since = (interval + b->first + bundle) % b->period;
    return (em_filter_step){.slots = slots,
                            .first_slot = (int)((int64_t)interval * times % slots),
                            .times = times,
                            .inputs = since > 0 ? since * times : slots,
                            .outputs = since > 0 ? times : b->period * times,
                            .time_stride = (size_t)b->stage->moment_count * EM_STRIP,
                            .sine = (size_t)b->batch * EM_STRIP,
                            .ahead =
                                (since > 0 ? (size_t)b->stage->moment_count : 1) * series_floats(b->grid)};
}

/* The lags that a step uses are copied between margins of zeros, and those of the next frequency prefetched.
 */
static void filter_frequency(const em_bundles *b, const em_filter_step *step, const float *spectrum,
                             ptrdiff_t next, float *past, float *nodes, const work *w)
{
    const int lags = b->grid->lags, first = em_max(0, step->slots - step->inputs - step->outputs + 1);
    const size_t skipped = (size_t)first * EM_BUNDLE, used = (size_t)(lags - first) * EM_BUNDLE;
    for (int kernel = 0; kernel < EM_KERNELS; kernel++, spectrum += (size_t)lags * EM_BUNDLE) {
        float *own = w->kernel + (size_t)kernel * kernel_floats(b) + (size_t)b->margin * EM_BUNDLE;
        memcpy(own + skipped, spectrum + skipped, used * sizeof *own);
        for (size_t i = 0; i < used; i += EM_STRIP)
            __builtin_prefetch(spectrum + next + skipped + i, 0, 2);
        for (int c = 0; c < em_kernel_moments(kernel, b->stage->moment_count); c++) {
            b->filter(step, own, past, nodes);
            past += series_floats(b->grid);
            nodes += EM_STRIP;
        }
    }
}

static void convolve_bundle(const em_bundles *b, int wave, int interval, int bundle, float *values,
                            const work *w)
{
    const em_top_grid *g = b->grid;
    const int moments = b->stage->moment_count;
    const em_filter_step step = step_of(b, interval, bundle);
    const size_t row = (size_t)b->batch * EM_STRIP, series = (size_t)moments * series_floats(g);
    const ptrdiff_t stride = (ptrdiff_t)EM_KERNELS * g->lags * EM_BUNDLE;
    const float *spectrum = b->spectra + (size_t)bundle * em_top_spectrum_floats(g);
    float *past = b->past + ((size_t)wave * (size_t)b->count + (size_t)bundle) * past_floats(g, moments);
    fold(b, values, w, false);
    transform(b, w, false);
    for (int k = 0; k < frequencies_of(g); k++, past += 2 * series) {
        float *low = w->spectrum + (size_t)k * PARTS * row, *high = low + 2 * row;
        b->butterfly(2 * b->batch, low, high, EM_STRIP, low, high, EM_STRIP);
        filter_frequency(b, &step, spectrum + k * stride, stride, past, low, w);
        filter_frequency(b, &step, spectrum + (g->padded[0] / 2 - k) * stride, -stride, past + series, high,
                         w);
        b->butterfly(2 * b->batch, low, high, EM_STRIP, low, high, EM_STRIP);
    }
    transform(b, w, true);
    fold(b, values, w, true);
}

void em_bundles_convolve(const em_bundles *b, int wave, int interval, float *values)
{
#pragma omp parallel for schedule(dynamic, 4) num_threads(b->stage->threads)
    for (int bundle = 0; bundle < b->count; bundle++)
        convolve_bundle(b, wave, interval, bundle, values + (size_t)bundle * EM_STRIP,
                        &b->work[omp_get_thread_num()]);
}

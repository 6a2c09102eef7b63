/*
 * The convolution is a distributed 3D FFT, with a filter in time at each spatial frequency. A sheet is the
 * grid's plane at one x, for one time node and moment; pencils and bundles are defined in grid.h. Each rank
 * transforms whole sheets in y and z, FFTW-MPI transposes them into bundles, and each rank transforms its
 * bundles in x and filters them. There are thousands of sheets and bundles, so more ranks have work than with
 * a slab decomposition, and the zero padding is neither transformed nor sent.
 */
#include "far/top/top.h"

#include "far/top/kernel.h"
#include "tree/halo.h"

#include <fftw3-mpi.h>
#include <limits.h>
#include <omp.h>

/* One cell's nodes within a sheet. */
typedef struct {
    em_local listed;
    int32_t corner; /* in the sheet's real array */
} patch;

enum { Z_FORWARD, Y_FORWARD, X_FORWARD, X_BACKWARD, Y_BACKWARD, Z_BACKWARD, TO_BUNDLES, TO_SHEETS, PLANS };

struct em_top {
    const em_stage *stage;
    em_filter_kernel *filter;
    em_top_grid grid;
    int batch; /* sheets at one x */
    ptrdiff_t first_sheet, sheet_count, first_bundle, bundle_count;
    size_t *patch_start; /* by sheet */
    patch *patches;
    em_halo *halo;
    float *listed;  /* the patches' values */
    float *sheets;  /* [this rank's sheet][bundle][strip] */
    float *bundles; /* [sheet][this rank's bundle][strip] */
    float *kernel;  /* by bundle */
    float *past;    /* [wave][bundle][x frequency][kernel][delay line] */
    size_t pencil_floats;
    float *work; /* two arrays for each thread */
    size_t work_floats;
    fftwf_plan plan[PLANS];
};

static em_delay_line line_of(const em_top *top, int kernel)
{
    return (em_delay_line){top->grid.oldest - 1, top->stage->times,
                           EM_KERNEL_FIRST[kernel + 1] - EM_KERNEL_FIRST[kernel]};
}

static size_t past_floats(const em_top *top)
{
    return (size_t)top->bundle_count * (size_t)top->grid.padded[0] * top->pencil_floats;
}

/* The halo's items are patches: (cell, time node, moment, x). This counts them by sheet, or lists them. */
static em_local visit_patches(em_top *top, em_global *needed)
{
    const em_level *level = &top->stage->tree->level[1];
    const int p = top->stage->level->space_order;
    em_local count = 0;
    for (em_global c = 0; c < level->count; c++) {
        const int32_t *at = level->cells[c].at;
        const ptrdiff_t lowest = (ptrdiff_t)at[0] * (p - 1) * top->batch - top->first_sheet;
        if (lowest >= top->sheet_count || lowest + (ptrdiff_t)p * top->batch <= 0)
            continue;
        for (int item = 0; item < top->batch * p; item++) {
            const ptrdiff_t sheet = lowest + (ptrdiff_t)(item % p) * top->batch + item / p;
            if (sheet < 0 || sheet >= top->sheet_count)
                continue;
            if (needed) {
                needed[count] = c * top->batch * p + item;
                top->patches[top->patch_start[sheet + 1]++] =
                    (patch){count, (at[1] * top->grid.padded[2] + at[2]) * (p - 1)};
            } else {
                top->patch_start[sheet + 2]++;
            }
            count++;
        }
    }
    return count;
}

static int list_patches(em_top *top, em_global **start, em_global **needed, em_local *count)
{
    const em_stage *s = top->stage;
    const int p = s->level->space_order;
    _Static_assert(EM_MOST_TOP_CELLS <= INT_MAX / (EM_MAX_TIME_ORDER * EM_MOMENTS * EM_MAX_SPACE_ORDER),
                   "the patches are numbered by an em_global");
    TRY(EM_ALLOC(s->pool, top->patch_start, top->sheet_count + 2));
    *count = visit_patches(top, NULL);
    for (ptrdiff_t sheet = 0; sheet < top->sheet_count; sheet++)
        top->patch_start[sheet + 2] += top->patch_start[sheet + 1];
    TRY(EM_ALLOC(s->pool, *needed, *count));
    TRY(EM_ALLOC(s->pool, top->patches, *count));
    TRY(EM_ALLOC(s->pool, top->listed, (size_t)*count * (size_t)(p * p)));
    visit_patches(top, *needed);
    TRY(EM_ALLOC(s->pool, *start, s->partition->ranks + 1));
    for (int rank = 0; rank <= s->partition->ranks; rank++)
        (*start)[rank] = s->partition->cell_start[1][rank] * top->batch * p;
    return ECHOMOT_OK;
}

static int allocate(em_top *top)
{
    const em_stage *s = top->stage;
    const em_top_grid *grid = &top->grid;
    const ptrdiff_t size[2] = {(ptrdiff_t)grid->nodes[0] * top->batch, grid->bundles};
    const ptrdiff_t floats = fftwf_mpi_local_size_many_transposed(
        2, size, EM_STRIP, FFTW_MPI_DEFAULT_BLOCK, FFTW_MPI_DEFAULT_BLOCK, s->comm, &top->sheet_count,
        &top->first_sheet, &top->bundle_count, &top->first_bundle);
    /* FFTW casts the offsets of its MPI_Alltoallv to int, unchecked. */
    if (s->partition->ranks > 1 && floats > INT_MAX)
        return em_fail(ECHOMOT_ERR_MEMORY,
                       "a rank's part of the top level's transpose exceeds 8 GB; use more ranks");
    TRY(EM_ALLOC(s->pool, top->kernel, (size_t)top->bundle_count * em_top_kernel_floats(grid)));
    TRY(em_top_kernel_fill(s, grid, (int)top->first_bundle, (int)top->bundle_count, top->kernel));
    TRY(EM_ALLOC(s->pool, top->sheets, floats));
    TRY(EM_ALLOC(s->pool, top->bundles, floats));
    top->pencil_floats = (em_line_entries(line_of(top, 0)) + em_line_entries(line_of(top, 1))) * EM_STRIP;
    TRY(EM_ALLOC(s->pool, top->past, (size_t)s->waves * past_floats(top)));
    top->work_floats = EM_STRIP * (size_t)em_max(grid->bundles, grid->padded[0] * top->batch);
    return EM_ALLOC(s->pool, top->work, 2 * top->work_floats * (size_t)s->threads);
}

/* A rank's share of `count` items as FFTW-MPI deals them: ceil(count / ranks) each, until none is left. */
static double block_of(double count, int rank, int ranks)
{
    const double block = ceil(count / ranks);
    return fmax(0, fmin(block, count - block * rank));
}

em_top_size em_top_size_of(const em_far_level *level, const em_top_grid *grid, double cells, int rank,
                           int ranks)
{
    const double times = em_level_times(level), batch = times * EM_MOMENTS, p = level->space_order;
    em_top_size s = {.all_sheets = grid->nodes[0] * batch, .bundles = block_of(grid->bundles, rank, ranks)};
    s.sheets = block_of(s.all_sheets, rank, ranks);
    s.kernel_bytes = sizeof(float) * s.bundles * (double)em_top_kernel_floats(grid);
    s.transposed_bytes = sizeof(float[EM_STRIP]) * fmax(s.sheets * grid->bundles, s.bundles * s.all_sheets);
    const double patches = s.sheets / s.all_sheets * cells * batch * p;
    s.footprint.shared = s.kernel_bytes + 2 * s.transposed_bytes +
                         patches * (sizeof(em_global) + sizeof(patch) + sizeof(float) * p * p) +
                         em_halo_bytes(patches, ranks > 1 ? patches : 0, p * p);
    s.footprint.wave =
        sizeof(float[EM_STRIP]) * s.bundles * grid->padded[0] * (grid->oldest + times - 2) * EM_MOMENTS;
    return s;
}

static fftwf_plan plan_columns(int length, int columns, float *from, float *to, int sign)
{
    return fftwf_plan_many_dft(1, &length, columns, (fftwf_complex *)from, NULL, columns, 1,
                               (fftwf_complex *)to, NULL, columns, 1, sign,
                               FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
}

static int plan_transforms(em_top *top)
{
    const em_top_grid *g = &top->grid;
    const ptrdiff_t sheets = (ptrdiff_t)g->nodes[0] * top->batch;
    float *a = top->work, *b = a + top->work_floats;
    top->plan[Z_FORWARD] =
        fftwf_plan_many_dft_r2c(1, &g->padded[2], g->nodes[1], a, NULL, 1, g->padded[2], (fftwf_complex *)b,
                                NULL, 1, g->z_frequencies, FFTW_ESTIMATE);
    top->plan[Z_BACKWARD] =
        fftwf_plan_many_dft_c2r(1, &g->padded[2], g->nodes[1], (fftwf_complex *)b, NULL, 1, g->z_frequencies,
                                a, NULL, 1, g->padded[2], FFTW_ESTIMATE);
    top->plan[Y_FORWARD] = plan_columns(g->padded[1], g->z_frequencies, b, top->sheets, FFTW_FORWARD);
    top->plan[Y_BACKWARD] = plan_columns(g->padded[1], g->z_frequencies, top->sheets, b, FFTW_BACKWARD);
    top->plan[X_FORWARD] = plan_columns(g->padded[0], top->batch * EM_BUNDLE, a, b, FFTW_FORWARD);
    top->plan[X_BACKWARD] = plan_columns(g->padded[0], top->batch * EM_BUNDLE, b, a, FFTW_BACKWARD);
    top->plan[TO_BUNDLES] = fftwf_mpi_plan_many_transpose(
        sheets, g->bundles, EM_STRIP, FFTW_MPI_DEFAULT_BLOCK, FFTW_MPI_DEFAULT_BLOCK, top->sheets,
        top->bundles, top->stage->comm, FFTW_ESTIMATE | FFTW_DESTROY_INPUT | FFTW_MPI_TRANSPOSED_OUT);
    top->plan[TO_SHEETS] = fftwf_mpi_plan_many_transpose(
        g->bundles, sheets, EM_STRIP, FFTW_MPI_DEFAULT_BLOCK, FFTW_MPI_DEFAULT_BLOCK, top->bundles,
        top->sheets, top->stage->comm, FFTW_ESTIMATE | FFTW_DESTROY_INPUT | FFTW_MPI_TRANSPOSED_IN);
    for (int i = 0; i < PLANS; i++)
        if (!top->plan[i])
            return em_fail(ECHOMOT_ERR_MEMORY, "FFTW could not plan the top convolution");
    return ECHOMOT_OK;
}

int em_top_create(const em_stage *stage, em_top **top)
{
    TRY(em_agree(stage->comm, EM_ALLOC(stage->pool, *top, 1)));
    em_top *t = *top;
    t->stage = stage;
    t->filter = EM_ISA_PICK(em_filter_line, em_cpu_isa());
    t->grid =
        em_top_grid_of(stage->scheme, 1, stage->tree->top_cells, em_level_diameter2(&stage->tree->level[1]));
    t->batch = stage->times * EM_MOMENTS;
    fftwf_mpi_init();
    TRY(em_agree(stage->comm, allocate(t)));
    TRY(em_agree(stage->comm, plan_transforms(t)));
    em_global *start = NULL, *needed = NULL;
    em_local count = 0;
    TRY(em_agree(stage->comm, list_patches(t, &start, &needed, &count)));
    const int p = stage->level->space_order;
    return em_halo_create(stage->comm, start, needed, count, (size_t)p * (size_t)p,
                          &stage->timers->phase[EM_PHASE_TOP], stage->pool, &t->halo);
}

void em_top_destroy(em_top **top)
{
    for (int i = 0; *top && i < PLANS; i++)
        if ((*top)->plan[i])
            fftwf_destroy_plan((*top)->plan[i]);
    *top = NULL;
}

void em_top_reset(em_top *top)
{
    memset(top->past, 0, (size_t)top->stage->waves * past_floats(top) * sizeof *top->past);
}

static float *sheet_spectrum(const em_top *top, ptrdiff_t sheet)
{
    return top->sheets + (size_t)sheet * (size_t)top->grid.bundles * EM_STRIP;
}

static void transform_sheet(const em_top *top, ptrdiff_t sheet, float *real, float *half)
{
    const em_top_grid *g = &top->grid;
    const int p = top->stage->level->space_order;
    memset(real, 0, (size_t)g->nodes[1] * (size_t)g->padded[2] * sizeof *real);
    for (size_t i = top->patch_start[sheet]; i < top->patch_start[sheet + 1]; i++) {
        const float *from = top->listed + (size_t)top->patches[i].listed * (size_t)(p * p);
        for (int y = 0; y < p; y++)
            for (int z = 0; z < p; z++)
                real[top->patches[i].corner + y * g->padded[2] + z] += *from++;
    }
    fftwf_execute_dft_r2c(top->plan[Z_FORWARD], real, (fftwf_complex *)half);
    const size_t row = 2 * (size_t)g->z_frequencies;
    memset(half + (size_t)g->nodes[1] * row, 0, (size_t)(g->padded[1] - g->nodes[1]) * row * sizeof *half);
    float *spectrum = sheet_spectrum(top, sheet), *end = spectrum + (size_t)g->padded[1] * row;
    fftwf_execute_dft(top->plan[Y_FORWARD], (fftwf_complex *)half, (fftwf_complex *)spectrum);
    memset(end, 0, (size_t)(sheet_spectrum(top, sheet + 1) - end) * sizeof *end);
}

static void restore_sheet(const em_top *top, ptrdiff_t sheet, float *real, float *half)
{
    const int p = top->stage->level->space_order;
    fftwf_execute_dft(top->plan[Y_BACKWARD], (fftwf_complex *)sheet_spectrum(top, sheet),
                      (fftwf_complex *)half);
    fftwf_execute_dft_c2r(top->plan[Z_BACKWARD], (fftwf_complex *)half, real);
    for (size_t i = top->patch_start[sheet]; i < top->patch_start[sheet + 1]; i++) {
        float *to = top->listed + (size_t)top->patches[i].listed * (size_t)(p * p);
        for (int y = 0; y < p; y++)
            for (int z = 0; z < p; z++)
                *to++ = real[top->patches[i].corner + y * top->grid.padded[2] + z];
    }
}

/*
 * Stores the new time nodes, [time][moment][strip], in one pencil's delay lines, and overwrites them with the
 * filter's outputs.
 */
static void filter_pencil(const em_top *top, int interval, const float *kernel, float *past, float *nodes)
{
    const int times = top->stage->times, slots = top->grid.oldest - 1;
    const int first_slot = (int)((int64_t)interval * times % slots),
              oldest_slot = (first_slot + times) % slots;
    for (int k = 0; k < EM_KERNELS; k++) {
        const em_delay_line line = line_of(top, k);
        float *own = nodes + (size_t)EM_KERNEL_FIRST[k] * EM_STRIP;
        for (int time = 0, slot = first_slot; time < times; time++, slot = slot + 1 == slots ? 0 : slot + 1)
            for (int c = 0; c < line.moments; c++)
                em_line_put(line, past, slot, c, own + (size_t)(time * EM_MOMENTS + c) * EM_STRIP, EM_STRIP);
        top->filter(line, past, oldest_slot, kernel + (size_t)k * (size_t)top->grid.lags * EM_BUNDLE,
                    top->grid.lags, own, (size_t)EM_MOMENTS * EM_STRIP);
        past += em_line_entries(line) * EM_STRIP;
    }
}

static void convolve_bundle(const em_top *top, int wave, int interval, ptrdiff_t bundle, float *values,
                            float *spectrum)
{
    const em_top_grid *g = &top->grid;
    const size_t row = (size_t)top->batch * EM_STRIP, sheets = (size_t)g->nodes[0] * (size_t)top->batch;
    const size_t stride = (size_t)top->bundle_count * EM_STRIP, strip = EM_STRIP * sizeof(float);
    float *in_sheets = top->bundles + (size_t)bundle * EM_STRIP;
    for (size_t sheet = 0; sheet < sheets; sheet++)
        memcpy(values + sheet * EM_STRIP, in_sheets + sheet * stride, strip);
    memset(values + sheets * EM_STRIP, 0, (size_t)(g->padded[0] - g->nodes[0]) * row * sizeof *values);
    fftwf_execute_dft(top->plan[X_FORWARD], (fftwf_complex *)values, (fftwf_complex *)spectrum);
    const float *kernel = top->kernel + (size_t)bundle * em_top_kernel_floats(g);
    float *past = top->past + (size_t)wave * past_floats(top) +
                  (size_t)bundle * (size_t)g->padded[0] * top->pencil_floats;
    /* Opposite frequencies share a kernel, so they come one after the other: 0, -1, 1, -2, 2, ... */
    for (int i = 0; i < g->padded[0]; i++, past += top->pencil_floats) {
        const int size = (i + 1) / 2, frequency = i % 2 ? g->padded[0] - size : size;
        filter_pencil(top, interval, kernel + (size_t)size * EM_KERNELS * (size_t)g->lags * EM_BUNDLE, past,
                      spectrum + (size_t)frequency * row);
    }
    fftwf_execute_dft(top->plan[X_BACKWARD], (fftwf_complex *)spectrum, (fftwf_complex *)values);
    for (size_t sheet = 0; sheet < sheets; sheet++)
        memcpy(in_sheets + sheet * stride, values + sheet * EM_STRIP, strip);
}

static void transpose(const em_top *top, int plan)
{
    em_timers *timers = top->stage->timers;
    em_timers_lap(timers, EM_PHASE_TOP);
    fftwf_execute(top->plan[plan]);
    const ptrdiff_t sheets = (ptrdiff_t)top->grid.nodes[0] * top->batch;
    const ptrdiff_t strips = plan == TO_BUNDLES ? top->sheet_count * (top->grid.bundles - top->bundle_count)
                                                : top->bundle_count * (sheets - top->sheet_count);
    timers->phase[EM_PHASE_TOP].messages += strips > 0 ? top->stage->partition->ranks - 1 : 0;
    timers->phase[EM_PHASE_TOP].message_bytes += (double)strips * EM_STRIP * sizeof(float);
    em_timers_lap(timers, EM_PHASE_EXCHANGE);
}

static float *thread_work(const em_top *top, size_t which)
{
    return top->work + (2 * (size_t)omp_get_thread_num() + which) * top->work_floats;
}

void em_top_apply(em_top *top, int wave, int interval)
{
    const em_stage *s = top->stage;
    const int width = s->level->space_order * s->level->space_order;
    const em_halo_view listed = {&top->listed, 1, width};
    em_halo_fetch_begin(top->halo, (em_halo_view){&s->moments, 1, width}, listed);
    em_halo_end(top->halo);
    em_timers_lap(s->timers, EM_PHASE_EXCHANGE);
#pragma omp parallel for schedule(guided) num_threads(s->threads)
    for (ptrdiff_t sheet = 0; sheet < top->sheet_count; sheet++)
        transform_sheet(top, sheet, thread_work(top, 0), thread_work(top, 1));
    transpose(top, TO_BUNDLES);
#pragma omp parallel for schedule(dynamic) num_threads(s->threads)
    for (ptrdiff_t bundle = 0; bundle < top->bundle_count; bundle++)
        convolve_bundle(top, wave, interval, bundle, thread_work(top, 0), thread_work(top, 1));
    transpose(top, TO_SHEETS);
#pragma omp parallel for schedule(guided) num_threads(s->threads)
    for (ptrdiff_t sheet = 0; sheet < top->sheet_count; sheet++)
        restore_sheet(top, sheet, thread_work(top, 0), thread_work(top, 1));
    s->timers->phase[EM_PHASE_TOP].multiply_adds +=
        (double)top->bundle_count * top->grid.padded[0] * top->batch * top->grid.lags * EM_STRIP;
    s->timers->phase[EM_PHASE_TOP].streamed_bytes += (double)past_floats(top) * sizeof(float);
    em_timers_lap(s->timers, EM_PHASE_TOP);
    em_halo_add_begin(top->halo, listed, (em_halo_view){&s->arrivals, 1, width});
    em_halo_end(top->halo);
    em_timers_lap(s->timers, EM_PHASE_EXCHANGE);
}

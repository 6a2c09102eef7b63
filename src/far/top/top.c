/*
 * The convolution is a distributed 3D transform, with a filter in time at each spatial frequency. Each rank
 * transforms whole sheets in y and z, FFTW-MPI transposes them into bundles, and each rank transforms its
 * bundles in x and filters them. There are thousands of sheets and bundles, so more ranks have work than with
 * a slab decomposition, and the zero padding is neither transformed nor sent.
 */
#include "far/top/top.h"

#include "far/top/bundles.h"
#include "far/top/sheets.h"

#include <fftw3-mpi.h>
#include <limits.h>

enum { TO_BUNDLES, TO_SHEETS, TRANSPOSES };

/* How often the transposed values pass through memory on one rank, and on several. */
static const double OWN_PASSES = 6, SHARED_PASSES = 12;

struct em_top {
    const em_stage *stage;
    em_top_grid grid;
    ptrdiff_t all_sheets, first_sheet, sheet_count, first_bundle, bundle_count;
    em_sheets *sheets;
    em_bundles *bundles;
    float *by_sheet;  /* [this rank's sheet][bundle][strip] */
    float *by_bundle; /* [sheet][this rank's bundle][strip]; on one rank, the same array */
    fftwf_plan transpose[TRANSPOSES];
};

/* A rank's share of `count` items as FFTW-MPI deals them: ceil(count / ranks) each, until none is left. */
static double block_of(double count, em_top_share share)
{
    const double block = ceil(count / share.ranks);
    return fmax(0, fmin(block, count - block * share.rank));
}

em_top_size em_top_size_of(const em_far_scheme *scheme, int depth, const em_top_grid *grid,
                           em_top_share share)
{
    const em_far_level *level = &scheme->level[depth];
    const int times = em_level_times(level), moments = em_scheme_moments(scheme);
    const double all_sheets = (double)grid->planes * times * moments, strip = sizeof(float[EM_STRIP]);
    const double sheets = block_of(all_sheets, share), bundles = block_of(grid->bundles, share);
    const double transposed = strip * fmax(sheets * grid->bundles, bundles * all_sheets);
    const double patches = sheets / grid->planes * share.all_cells * level->space_order;
    const double rows = fmin(sheets * grid->nodes[1], patches * (level->space_order - 1));
    const em_bundle_size one = em_bundle_size_of(grid, times, moments);
    return (em_top_size){
        .footprint.shared = bundles * one.spectrum_bytes + em_min(2, share.ranks) * transposed +
                            em_sheets_bytes(level, patches, share.ranks),
        .footprint.wave = bundles * one.past_bytes,
        .spectrum_bytes = bundles * one.spectrum_bytes,
        .fft_points = 2 * (sheets * grid->bundles * EM_BUNDLE + rows * grid->padded[2]),
        .multiply_adds = bundles * one.multiply_adds,
        .streamed_bytes =
            bundles * one.streamed_bytes + (share.ranks > 1 ? SHARED_PASSES : OWN_PASSES) * transposed,
        .message_bytes = strip * (sheets * (grid->bundles - bundles) + bundles * (all_sheets - sheets))};
}

static int plan_transposes(em_top *top)
{
    const em_stage *s = top->stage;
    const ptrdiff_t size[2] = {top->all_sheets, top->grid.bundles};
    const ptrdiff_t floats = fftwf_mpi_local_size_many_transposed(
        2, size, EM_STRIP, FFTW_MPI_DEFAULT_BLOCK, FFTW_MPI_DEFAULT_BLOCK, s->comm, &top->sheet_count,
        &top->first_sheet, &top->bundle_count, &top->first_bundle);
    /* FFTW casts the offsets of its MPI_Alltoallv to int, unchecked. */
    const int status =
        s->partition->ranks > 1 && floats > INT_MAX
            ? em_fail(ECHOMOT_ERR_MEMORY,
                      "a rank's part of the top level's transpose exceeds 8 GB; use more ranks")
            : EM_ALLOC(s->pool, top->by_sheet, floats);
    TRY(em_agree(s->comm, status));
    top->by_bundle = top->by_sheet;
    if (s->partition->ranks == 1)
        return ECHOMOT_OK;
    TRY(em_agree(s->comm, EM_ALLOC(s->pool, top->by_bundle, floats)));
    top->transpose[TO_BUNDLES] = fftwf_mpi_plan_many_transpose(
        size[0], size[1], EM_STRIP, FFTW_MPI_DEFAULT_BLOCK, FFTW_MPI_DEFAULT_BLOCK, top->by_sheet,
        top->by_bundle, s->comm, FFTW_ESTIMATE | FFTW_DESTROY_INPUT | FFTW_MPI_TRANSPOSED_OUT);
    top->transpose[TO_SHEETS] = fftwf_mpi_plan_many_transpose(
        size[1], size[0], EM_STRIP, FFTW_MPI_DEFAULT_BLOCK, FFTW_MPI_DEFAULT_BLOCK, top->by_bundle,
        top->by_sheet, s->comm, FFTW_ESTIMATE | FFTW_DESTROY_INPUT | FFTW_MPI_TRANSPOSED_IN);
    const bool planned = top->transpose[TO_BUNDLES] && top->transpose[TO_SHEETS];
    return em_agree(s->comm, planned
                                 ? ECHOMOT_OK
                                 : em_fail(ECHOMOT_ERR_MEMORY, "FFTW could not plan the top convolution"));
}

int em_top_create(const em_stage *stage, em_top **top)
{
    TRY(em_agree(stage->comm, EM_ALLOC(stage->pool, *top, 1)));
    em_top *t = *top;
    t->stage = stage;
    t->grid =
        em_top_grid_of(stage->scheme, 1, stage->tree->top_cells, em_level_diameter2(&stage->tree->level[1]));
    t->all_sheets = (ptrdiff_t)t->grid.planes * stage->times * stage->moment_count;
    fftwf_mpi_init();
    TRY(plan_transposes(t));
    TRY(em_agree(stage->comm, em_bundles_create(stage, &t->grid, (int)t->first_bundle, (int)t->bundle_count,
                                                &t->bundles)));
    return em_sheets_create(stage, &t->grid, t->first_sheet, t->sheet_count, &t->sheets);
}

void em_top_destroy(em_top **top)
{
    if (!*top)
        return;
    em_sheets_destroy(&(*top)->sheets);
    for (int i = 0; i < TRANSPOSES; i++)
        if ((*top)->transpose[i])
            fftwf_destroy_plan((*top)->transpose[i]);
    *top = NULL;
}

void em_top_reset(em_top *top)
{
    em_bundles_reset(top->bundles);
}

static void transpose(const em_top *top, int which)
{
    if (!top->transpose[which])
        return;
    em_timers *timers = top->stage->timers;
    fftwf_execute(top->transpose[which]);
    const ptrdiff_t strips = which == TO_BUNDLES ? top->sheet_count * (top->grid.bundles - top->bundle_count)
                                                 : top->bundle_count * (top->all_sheets - top->sheet_count);
    timers->phase[EM_PHASE_TOP].messages += strips > 0 ? top->stage->partition->ranks - 1 : 0;
    timers->phase[EM_PHASE_TOP].message_bytes += (double)strips * EM_STRIP * sizeof(float);
    em_timers_lap(timers, EM_PHASE_EXCHANGE);
}

void em_top_apply(em_top *top, int wave, int interval)
{
    const em_stage *s = top->stage;
    em_sheets_transform(top->sheets, top->by_sheet);
    transpose(top, TO_BUNDLES);
    em_bundles_convolve(top->bundles, wave, interval, top->by_bundle);
    const em_bundle_size one = em_bundle_size_of(&top->grid, s->times, s->moment_count);
    s->timers->phase[EM_PHASE_TOP].multiply_adds += (double)top->bundle_count * one.multiply_adds;
    s->timers->phase[EM_PHASE_TOP].streamed_bytes += (double)top->bundle_count * one.streamed_bytes;
    em_timers_lap(s->timers, EM_PHASE_TOP);
    transpose(top, TO_SHEETS);
    em_sheets_restore(top->sheets, top->by_sheet);
}

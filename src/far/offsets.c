#include "far/offsets.h"

#include "far/transform.h"

#include <fftw3.h>
#include <omp.h>
#include <stdlib.h>

static void offset_at(int index, int offset[3])
{
    offset[0] = index / 49 - 3, offset[1] = index / 7 % 7 - 3, offset[2] = index % 7 - 3;
}

void em_offset_distances2(int index, int *nearest2, int *farthest2)
{
    int apart[3];
    offset_at(index, apart);
    *nearest2 = *farthest2 = 0;
    for (int i = 0; i < 3; i++) {
        const int gap = em_max(0, abs(apart[i]) - 1), span = abs(apart[i]) + 1;
        *nearest2 += gap * gap;
        *farthest2 += span * span;
    }
}

typedef struct {
    const em_stage *stage;
    em_offset_kernels *kernels;
    float scale;
    int side;
    size_t cube; /* floats of a cube, padded for an in-place transform */
    fftwf_plan plan;
} kernel_maker;

/* Lays out cubes[lag][kernel], oldest lag first. */
static void sample_kernel(const kernel_maker *m, int index, float *cubes)
{
    const int spacings = m->side / 2, side = m->side;
    int offset[3];
    offset_at(index, offset);
    memset(cubes, 0, (size_t)m->kernels->offset[index].lags * EM_KERNELS * m->cube * sizeof *cubes);
    for (int n = 0; n < side * side * side; n++) {
        const int shift[3] = {n % side - spacings, n / side % side - spacings, n / (side * side) - spacings};
        int64_t distance2 = 0;
        for (int i = 0; i < 3; i++)
            distance2 += (int64_t)(offset[i] * spacings + shift[i]) * (offset[i] * spacings + shift[i]);
        const em_taps taps = em_far_taps(m->stage->scheme, m->stage->depth, distance2);
        const int at =
            (em_wrap(shift[0], side) * side + em_wrap(shift[1], side)) * (side + 1) + em_wrap(shift[2], side);
        for (int g = 0; g < taps.count; g++)
            for (int kernel = 0; kernel < EM_KERNELS; kernel++)
                cubes[(size_t)((m->kernels->oldest[index] - taps.lag - g) * EM_KERNELS + kernel) * m->cube +
                      (size_t)at] = (float)taps.value[kernel][g];
    }
}

static void transform_kernel(const kernel_maker *m, int index, float *cubes)
{
    const em_m2l_offset offset = m->kernels->offset[index];
    const int side = m->side, p = (side + 1) / 2;
    sample_kernel(m, index, cubes);
    for (int i = 0; i < offset.lags * EM_KERNELS; i++)
        fftwf_execute_dft_r2c(m->plan, cubes + (size_t)i * m->cube,
                              (fftwf_complex *)(cubes + (size_t)i * m->cube));
    for (int f = 0, k[3]; em_frequency_at(p, f, k); f++) {
        const float *from =
            cubes + 2 * (size_t)((em_wrap(k[0], side) * side + em_wrap(k[1], side)) * p + k[2]);
        const float scale = f == 0 ? m->scale : 2 * m->scale; /* for the opposite frequency too */
        for (int lag = 0; lag < offset.lags; lag++)
            for (int kernel = 0; kernel < EM_KERNELS; kernel++, from += m->cube) {
                float *to = m->kernels->strips +
                            (size_t)(f / EM_STRIP * EM_KERNELS + kernel) * m->kernels->strip_floats +
                            (size_t)(offset.start + lag) * 2 * EM_STRIP + f % EM_STRIP;
                to[0] = scale * from[0];
                to[EM_STRIP] = scale * from[1];
            }
    }
}

/* Returns the most lags of any offset. */
static int place_offsets(em_offset_kernels *kernels, const em_stage *stage, const bool used[EM_OFFSETS])
{
    const int64_t spacings = stage->level->space_order - 1;
    int strips = 0, most = 0;
    *kernels = (em_offset_kernels){.slots = stage->times};
    for (int index = 0; index <= EM_OFFSETS / 2; index++) {
        const int opposite = EM_OFFSETS - 1 - index;
        if (!used[index] && !used[opposite])
            continue;
        int nearest2, farthest2;
        em_offset_distances2(index, &nearest2, &farthest2);
        const int nearest = em_far_taps(stage->scheme, stage->depth, nearest2 * spacings * spacings).lag;
        const int newest = nearest <= stage->times + 1 + stage->level->smoothing ? stage->times + 1 : nearest;
        const int oldest =
            em_taps_oldest(em_far_taps(stage->scheme, stage->depth, farthest2 * spacings * spacings));
        kernels->offset[opposite] = (em_m2l_offset){strips, oldest - newest + 1, 0, UINT32_C(1) << 31};
        kernels->offset[index] = (em_m2l_offset){strips, oldest - newest + 1, 0, 0};
        kernels->oldest[index] = kernels->oldest[opposite] = oldest;
        kernels->slots = em_max(kernels->slots, oldest - 1);
        strips += oldest - newest + 1;
        most = em_max(most, oldest - newest + 1);
    }
    kernels->strip_floats = (size_t)strips * 2 * EM_STRIP;
    return most;
}

int em_offset_kernels_init(em_offset_kernels *kernels, const em_stage *stage, const bool used[EM_OFFSETS],
                           float sign)
{
    const int p = stage->level->space_order, side = 2 * p - 1,
              most_lags = place_offsets(kernels, stage, used);
    kernel_maker maker = {stage,
                          kernels,
                          sign / (float)(side * side * side),
                          side,
                          (size_t)em_round_up(side * side * (side + 1), 16),
                          NULL};
    const size_t per_thread = (size_t)(most_lags + 1) * EM_KERNELS * maker.cube;
    float *cubes;
    TRY(EM_ALLOC(stage->pool, kernels->strips,
                 (size_t)(em_frequencies(p) / EM_STRIP) * EM_KERNELS * kernels->strip_floats));
    TRY(EM_ALLOC(stage->pool, cubes, per_thread * (size_t)stage->threads));
    maker.plan = fftwf_plan_dft_r2c_3d(side, side, side, cubes, (fftwf_complex *)cubes, FFTW_ESTIMATE);
    if (!maker.plan)
        return em_fail(ECHOMOT_ERR_MEMORY, "FFTW could not plan a transform of size %d", side);
#pragma omp parallel for schedule(dynamic) num_threads(stage->threads)
    for (int index = 0; index <= EM_OFFSETS / 2; index++)
        if (kernels->offset[index].lags > 0)
            transform_kernel(&maker, index, cubes + per_thread * (size_t)omp_get_thread_num());
    fftwf_destroy_plan(maker.plan);
    em_pool_release(stage->pool, cubes);
    return ECHOMOT_OK;
}

double em_offset_kernels_bytes(const em_stage_size *size)
{
    return sizeof(fftwf_complex) * size->kernel_lags * EM_KERNELS * em_frequencies(size->level->space_order);
}

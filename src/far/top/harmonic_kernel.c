/*
 * The spectra of all frequencies would fill more memory than the past does, so they are computed each time
 * that they are used. Along z that takes a cosine sum for each ring.
 */
#include "far/top/harmonic_kernel.h"

#include "base/sort.h"
#include "far/top/planes.h"

enum { RING_BATCH = 48 };

static int z_frequencies(const em_lag_class *lags)
{
    return lags->padded[2] / 2 + 1;
}

static size_t distance_count(const em_lag_class *lags)
{
    return (size_t)lags->farthest2 + 2;
}

static em_matrix as_matrix(em_complex *values, int columns)
{
    return (em_matrix){&values->re, 2 * (size_t)columns};
}

/* phase[frequency][lag] is exp(-i omega lag). */
static void sum_taps(const em_harmonic_kernel *k, const em_complex *phase, int count, int distance2)
{
    const em_lag_class *lags = k->lags;
    const em_taps taps = em_far_taps(k->stage->scheme, 1, distance2);
    const int newest = em_max(taps.lag, lags->outputs + 1),
              oldest = em_min(em_taps_oldest(taps), lags->oldest);
    em_complex *to = k->by_distance + distance2;
    for (int frequency = 0; frequency < count; frequency++, phase += lags->oldest + 1)
        for (int which = 0; which < EM_KERNELS; which++, to += distance_count(lags)) {
            double re = 0, im = 0;
            for (int lag = newest; lag <= oldest; lag++) {
                re += taps.value[which][lag - taps.lag] * phase[lag].re;
                im += taps.value[which][lag - taps.lag] * phase[lag].im;
            }
            *to = (em_complex){(float)re, (float)im};
        }
}

static int transform_in_time(em_harmonic_kernel *k, int first, int count)
{
    const em_lag_class *lags = k->lags;
    em_complex *phase;
    TRY(EM_ALLOC(k->stage->pool, k->by_distance, (size_t)count * EM_KERNELS * distance_count(lags)));
    TRY(EM_ALLOC(k->stage->pool, phase, (size_t)count * (size_t)(lags->oldest + 1)));
    em_complex *to = phase;
    for (int frequency = first; frequency < first + count; frequency++)
        for (int lag = 0; lag <= lags->oldest; lag++) {
            const double angle = em_harmonic_omega(lags, frequency) * lag;
            *to++ = (em_complex){(float)cos(angle), (float)-sin(angle)};
        }
#pragma omp parallel for schedule(static, 256) num_threads(k->stage->threads)
    for (int distance2 = 0; distance2 <= lags->farthest2; distance2++)
        sum_taps(k, phase, count, distance2);
    em_pool_release(k->stage->pool, phase);
    return ECHOMOT_OK;
}

static int list_rings(em_harmonic_kernel *k)
{
    const em_lag_class *lags = k->lags;
    const int width = lags->extent[0], count = width * lags->extent[1];
    TRY(EM_ALLOC(k->stage->pool, k->radius2, count));
    TRY(EM_ALLOC(k->stage->pool, k->ring_at, count));
    for (int i = 0; i < count; i++) {
        const int x = i % width, y = i / width;
        k->ring_at[i] = k->radius2[i] = em_min(x * x + y * y, lags->farthest2 + 1);
    }
    k->ring_count = em_sort_unique(k->radius2, (size_t)count);
    for (int i = 0; i < count; i++)
        k->ring_at[i] = em_lower_bound(k->radius2, k->ring_count, k->ring_at[i]);
    return EM_ALLOC(k->stage->pool, k->by_ring, (size_t)z_frequencies(lags) * (size_t)k->ring_count);
}

int em_harmonic_kernel_init(em_harmonic_kernel *kernel, const em_stage *stage, const em_lag_class *lags,
                            int first, int count)
{
    *kernel = (em_harmonic_kernel){.stage = stage, .lags = lags};
    const int nodes = lags->extent[2], entries = z_frequencies(lags) * nodes;
    const float plane = (float)lags->padded[0] * (float)lags->padded[1];
    TRY(EM_ALLOC(stage->pool, kernel->cosine, entries));
    for (int i = 0; i < entries; i++)
        kernel->cosine[i] = em_top_cosine_weight(lags->padded[2], i / nodes, i % nodes) / plane;
    TRY(list_rings(kernel));
    return transform_in_time(kernel, first, count);
}

size_t em_harmonic_kernel_work(const em_lag_class *lags)
{
    return (size_t)lags->extent[2] * RING_BATCH;
}

void em_harmonic_kernel_select(const em_harmonic_kernel *kernel, int frequency, int which, em_complex *work)
{
    const em_lag_class *lags = kernel->lags;
    const em_complex *value =
        kernel->by_distance + (size_t)(frequency * EM_KERNELS + which) * distance_count(lags);
#pragma omp for
    for (em_local first = 0; first < kernel->ring_count; first += RING_BATCH) {
        const int count = em_min(RING_BATCH, kernel->ring_count - first);
        for (int z = 0; z < lags->extent[2]; z++)
            for (int i = 0; i < count; i++)
                work[z * count + i] = value[em_min(kernel->radius2[first + i] + z * z, lags->farthest2 + 1)];
        kernel->stage->multiply(z_frequencies(lags), 2 * count, lags->extent[2],
                                (em_matrix){kernel->cosine, (size_t)lags->extent[2]}, as_matrix(work, count),
                                as_matrix(kernel->by_ring + first, kernel->ring_count), false);
    }
}

void em_harmonic_kernel_plane(const em_harmonic_kernel *kernel, int z_frequency, em_point *slabs)
{
    const em_lag_class *lags = kernel->lags;
    const int width = lags->extent[0], length = lags->padded[1];
    const em_complex *by_ring = kernel->by_ring + (size_t)z_frequency * (size_t)kernel->ring_count;
    for (int x = 0; x < width; x += EM_STRIP, slabs += em_slab_points(length)) {
        const int lanes = em_min(EM_STRIP, width - x);
        for (int y = 0; y < lags->extent[1]; y++) {
            const em_local *ring = kernel->ring_at + (size_t)y * (size_t)width + x;
            for (int lane = 0; lane < lanes; lane++)
                slabs[y].re[lane] = by_ring[ring[lane]].re, slabs[y].im[lane] = by_ring[ring[lane]].im;
        }
        for (int y = 1; y < lags->extent[1]; y++)
            slabs[length - y] = slabs[y];
    }
}

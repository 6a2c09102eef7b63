/* The filters in time of M2L and of the top convolution. A row is one moment at one output node. */
#include "base/simd.h"
#include "far/kernels.h"

typedef uint32_t vsigns __attribute__((vector_size(VECTOR_BYTES)));

enum { COMPLEX_ROWS = (VECTOR_REGISTERS - 4) / 2 > 12 ? 12 : (VECTOR_REGISTERS - 4) / 2, REAL_ROWS = 14 };
enum { COMPLEX = 2 * EM_STRIP };

/* The size of the next tile, so that the tiles come out equal. */
static inline int next_tile(int rows_left, int most)
{
    return em_divide_up(rows_left, em_divide_up(rows_left, most));
}

/* Cache lines to prefetch during a pair: the next source's past, and the next pair's kernel. */
typedef struct {
    const float *past, *past_end, *kernel;
} lookahead;

KERNEL void add_pair(const float *x, const float *ring, const float *ring_end, size_t node, const float *k,
                     em_m2l_offset offset, lookahead *ahead, int rows, vfloat (*sum)[2])
{
    vfloat re[COMPLEX_ROWS], im[COMPLEX_ROWS];
    UNROLL
    for (int r = 0; r < rows; r++)
        re[r] = sum[r][0], im[r] = sum[r][1];
    for (int lag = 0; lag < offset.lags; lag++, k += COMPLEX) {
        __builtin_prefetch(ahead->kernel);
        __builtin_prefetch(ahead->kernel + EM_STRIP);
        __builtin_prefetch(ahead->past);
        __builtin_prefetch(ahead->past + EM_STRIP);
        ahead->kernel += COMPLEX;
        ahead->past += ahead->past < ahead->past_end ? COMPLEX : 0;
        const vfloat k_re = vfloat_hold(vfloat_load(k));
        const vfloat k_im = (vfloat)((vsigns)vfloat_load(k + EM_STRIP) ^ offset.flip);
        UNROLL
        for (int r = 0; r < rows; r++) {
            const vfloat x_re = vfloat_hold(vfloat_load(x + r * COMPLEX));
            const vfloat x_im = vfloat_hold(vfloat_load(x + r * COMPLEX + EM_STRIP));
            re[r] += k_re * x_re;
            im[r] += k_im * x_re;
            re[r] -= k_im * x_im;
            im[r] += k_re * x_im;
        }
        x = x + node == ring_end ? ring : x + node;
    }
    UNROLL
    for (int r = 0; r < rows; r++)
        sum[r][0] = re[r], sum[r][1] = im[r];
}

KERNEL void complex_tile(const em_m2l_strip *strip, const em_m2l_pair *pair, int pairs, int targets,
                         float *out, int first, int rows, int lane)
{
    const em_delay_line line = strip->line;
    const size_t node = (size_t)line.moments * COMPLEX, source_stride = em_line_entries(line) * COMPLEX;
    const float *past = strip->past + (size_t)first * COMPLEX + lane, *kernel = strip->kernel + lane;
    vfloat sum[EM_STRETCH * COMPLEX_ROWS][2];
    memset(sum, 0, (size_t)targets * (size_t)rows * sizeof *sum);
    lookahead ahead = {NULL, NULL, NULL};
    for (em_local i = 0, source = -1; i < pairs; source = pair[i++].source) {
        const em_m2l_offset offset = strip->offset[pair[i].offset];
        const float *ring = past + (size_t)pair[i].source * source_stride;
        const float *next = strip->past + (size_t)pair[i].next_source * source_stride;
        ahead.past = pair[i].source == source ? ahead.past : next;
        ahead.past_end = next + source_stride - COMPLEX;
        ahead.kernel = kernel + (size_t)strip->offset[pair[i + 1].offset].start * COMPLEX;
        add_pair(ring + (size_t)offset.slot * node, ring, ring + (size_t)line.slots * node, node,
                 kernel + (size_t)offset.start * COMPLEX, offset, &ahead, rows, sum + pair[i].target * rows);
    }
    for (int r = 0; r < rows; r++) {
        const size_t time = (size_t)((first + r) / line.moments),
                     moment = (size_t)((first + r) % line.moments);
        float *to = out + time * strip->time_stride + moment * strip->moment_stride + lane;
        for (int target = 0; target < targets; target++, to += strip->target_stride) {
            vfloat_store(to, sum[target * rows + r][0]);
            vfloat_store(to + strip->imaginary, sum[target * rows + r][1]);
        }
    }
}

void EM_ISA_NAME(em_m2l_product)(const em_m2l_strip *strip, const em_m2l_pair *pair, int pairs, int targets,
                                 float *out)
{
    const int total = strip->line.times * strip->line.moments;
    for (int first = 0, rows; first < total; first += rows) {
        rows = next_tile(total - first, COMPLEX_ROWS);
        for (int lane = 0; lane < EM_STRIP; lane += FLOATS) {
            UNROLL
            for (int fixed = COMPLEX_ROWS / 2; fixed <= COMPLEX_ROWS; fixed++)
                if (rows == fixed)
                    complex_tile(strip, pair, pairs, targets, out, first, fixed, lane);
        }
    }
}

/* Loads half a vector, and gives each of its floats twice. */
KERNEL vfloat load_doubled(const float *from)
{
#if defined(EM_FOR_avx512)
    return _mm512_permutexvar_ps(_mm512_setr_epi32(0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7),
                                 _mm512_castps256_ps512(_mm256_loadu_ps(from)));
#elif defined(EM_FOR_avx2)
    return _mm256_permutevar_ps(_mm256_loadu2_m128(from, from), _mm256_setr_epi32(0, 0, 1, 1, 2, 2, 3, 3));
#else
    return (vfloat){from[0], from[0], from[1], from[1]};
#endif
}

/* A pass over one line prefetches half of the next, from `ahead` on. */
KERNEL void real_tile(em_delay_line line, const float *past, int slot, const float *kernel, int lags,
                      float *out, size_t stride, int first, int rows, const float *ahead)
{
    const size_t node = (size_t)line.moments * EM_STRIP;
    const float *ring = past + (size_t)first * EM_STRIP, *ring_end = ring + (size_t)line.slots * node;
    const float *x = ring + (size_t)slot * node;
    vfloat sum[REAL_ROWS];
    UNROLL
    for (int r = 0; r < rows; r++)
        sum[r] = (vfloat){0};
    for (int lag = 0; lag < lags; lag++, kernel += EM_STRIP / 2, ahead += 2 * EM_STRIP) {
        __builtin_prefetch(ahead, 0, 2);
        __builtin_prefetch(ahead + EM_STRIP, 0, 2);
        const vfloat k = vfloat_hold(load_doubled(kernel));
        UNROLL
        for (int r = 0; r < rows; r++)
            sum[r] += k * vfloat_load(x + r * EM_STRIP);
        x = x + node == ring_end ? ring : x + node;
    }
    UNROLL
    for (int r = 0; r < rows; r++) {
        const int time = (first + r) / line.moments, moment = (first + r) % line.moments;
        vfloat_store(out + (size_t)time * stride + (size_t)moment * EM_STRIP, sum[r]);
    }
}

void EM_ISA_NAME(em_filter_line)(em_delay_line line, const float *past, int slot, const float *kernel,
                                 int lags, float *out, size_t stride)
{
    const int total = line.times * line.moments;
    const float *next = past + em_line_entries(line) * EM_STRIP;
    for (int first = 0, pass = 0, rows; first < total; first += rows) {
        rows = next_tile(total - first, REAL_ROWS);
        for (int lane = 0; lane < EM_STRIP; lane += FLOATS, pass++) {
            const float *ahead = next + (size_t)(pass % 2) * 2 * EM_STRIP * (size_t)lags;
            UNROLL
            for (int fixed = 6; fixed <= REAL_ROWS; fixed++)
                if (rows == fixed)
                    real_tile(line, past + lane, slot, kernel + lane / 2, lags, out + lane, stride, first,
                              fixed, ahead);
        }
    }
}

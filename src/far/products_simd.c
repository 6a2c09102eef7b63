/* M2L's filter in time. A row is one moment at one output node. */
#include "base/simd.h"
#include "far/interpolant.h"
#include "far/kernels.h"

typedef uint32_t vsigns __attribute__((vector_size(VECTOR_BYTES)));

enum { COMPLEX_ROWS = (VECTOR_REGISTERS - 4) / 2 > 12 ? 12 : (VECTOR_REGISTERS - 4) / 2 };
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
    /* With few rows, the two products in each sum are added up apart, so as not to wait for each other. */
    const int apart = 2 * rows <= COMPLEX_ROWS ? rows : 0;
    vfloat re[COMPLEX_ROWS], im[COMPLEX_ROWS];
    UNROLL
    for (int r = 0; r < rows; r++) {
        re[apart + r] = im[apart + r] = (vfloat){0};
        re[r] = sum[r][0], im[r] = sum[r][1];
    }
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
            re[apart + r] -= k_im * x_im;
            im[apart + r] += k_re * x_im;
        }
        x = x + node == ring_end ? ring : x + node;
    }
    UNROLL
    for (int r = 0; r < rows; r++)
        sum[r][0] = apart ? re[r] + re[apart + r] : re[r], sum[r][1] = apart ? im[r] + im[apart + r] : im[r];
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
            for (int fixed = EM_MIN_ORDER - 1; fixed <= COMPLEX_ROWS; fixed++)
                if (rows == fixed)
                    complex_tile(strip, pair, pairs, targets, out, first, fixed, lane);
        }
    }
}

#include "far/top/kernels.h"

#include "base/simd.h"

/* An entry is four groups of EM_BUNDLE lanes with the same kernel. A tile takes one vector from each GROUP
 * floats. */
enum { GROUP = FLOATS > (int)EM_BUNDLE ? FLOATS : (int)EM_BUNDLE, VECTORS = EM_ENTRY / GROUP };
enum { MOST_OUTPUTS = VECTOR_REGISTERS == 32 ? 12 : 3, HOLDS_KERNEL = (int)VECTORS > MOST_OUTPUTS };
_Static_assert(MOST_OUTPUTS <= (int)EM_KERNEL_MARGIN, "a tile reads before the kernel's first lag");

KERNEL vfloat load_kernel(const float *from)
{
#if defined(EM_FOR_avx512)
    return _mm512_broadcast_f32x8(_mm256_loadu_ps(from));
#else
    return vfloat_load(from);
#endif
}

KERNEL int slot_after(const em_filter_step *step, int count)
{
    const int slot = step->first_slot + count;
    return slot < step->slots ? slot : slot < 2 * step->slots ? slot - step->slots : slot - 2 * step->slots;
}

KERNEL float *in_nodes(const em_filter_step *step, float *nodes, int time, int offset)
{
    return nodes + (size_t)time * step->time_stride + (size_t)(offset / EM_STRIP) * step->sine +
           offset % EM_STRIP;
}

KERNEL void multiply_add(int outputs, const float *k, const float *x, vfloat (*sum)[VECTORS])
{
    vfloat held[HOLDS_KERNEL ? MOST_OUTPUTS : VECTORS];
    if (HOLDS_KERNEL) {
        UNROLL
        for (int m = 0; m < outputs; m++)
            held[m] = vfloat_hold(load_kernel(k - m * EM_BUNDLE));
        UNROLL
        for (int v = 0; v < VECTORS; v++) {
            const vfloat value = vfloat_hold(vfloat_load(x + v * GROUP));
            UNROLL
            for (int m = 0; m < outputs; m++)
                sum[m][v] += held[m] * value;
        }
        return;
    }
    UNROLL
    for (int v = 0; v < VECTORS; v++)
        held[v] = vfloat_hold(vfloat_load(x + v * GROUP));
    UNROLL
    for (int m = 0; m < outputs; m++) {
        const vfloat factor = vfloat_hold(load_kernel(k - m * EM_BUNDLE));
        UNROLL
        for (int v = 0; v < VECTORS; v++)
            sum[m][v] += factor * held[v];
    }
}

/* The lines from `at` on are prefetched, `pace` floats for each input. */
typedef struct {
    const float *at;
    size_t pace;
} lookahead;

KERNEL void filter_tile(const em_filter_step *step, const float *kernel, float *series, float *nodes,
                        int first, int outputs, int lane, lookahead *ahead)
{
    vfloat sum[MOST_OUTPUTS][VECTORS];
    UNROLL
    for (int i = 0; i < outputs * VECTORS; i++)
        sum[i / VECTORS][i % VECTORS] = (vfloat){0};
    const float *next = ahead->at;
    const size_t pace = ahead->pace;
    for (int n = em_max(first, step->slots - step->inputs), count; n < step->slots; n += count) {
        const int slot = slot_after(step, step->times + n);
        count = step->slots - em_max(n, slot);
        const float *x = series + (size_t)slot * EM_ENTRY + lane, *end = x + (size_t)count * EM_ENTRY;
        if (pace == 0)
            next = x + step->ahead;
        for (const float *k = kernel + (n - first) * EM_BUNDLE + lane; x < end;
             x += EM_ENTRY, k += EM_BUNDLE) {
            __builtin_prefetch(next, 0, 2);
            __builtin_prefetch(next + EM_STRIP, 0, 2);
            next += pace > 0 ? pace : EM_ENTRY;
            multiply_add(outputs, k, x, sum);
        }
    }
    ahead->at = next;
    UNROLL
    for (int m = 0; m < outputs; m++) {
        float *waiting = series + (size_t)slot_after(step, first + m) * EM_ENTRY + lane;
        UNROLL
        for (int v = 0; v < VECTORS; v++) {
            float *to = in_nodes(step, nodes, first + m, v * GROUP) + lane;
            if (first + m < step->times)
                vfloat_store(to, vfloat_load(to) + sum[m][v]);
            else
                vfloat_store(waiting + v * GROUP, sum[m][v]);
        }
    }
}

void EM_ISA_NAME(em_filter_series)(const em_filter_step *step, const float *kernel, float *series,
                                   float *nodes)
{
    const bool whole = step->inputs == step->slots;
    for (int time = 0; time < step->times; time++) {
        float *entry = series + (size_t)slot_after(step, time) * EM_ENTRY;
        UNROLL
        for (int i = 0; i < EM_ENTRY; i += FLOATS) {
            float *node = in_nodes(step, nodes, time, i);
            const vfloat fresh = vfloat_load(node);
            vfloat_store(node, whole ? (vfloat){0} : vfloat_load(entry + i));
            vfloat_store(entry + i, fresh);
        }
    }
    /* A pass over the whole ring spreads its prefetches over its tiles. */
    int tiles = em_divide_up(step->outputs, MOST_OUTPUTS);
    lookahead ahead = {series + step->ahead,
                       whole ? (size_t)em_divide_up(EM_ENTRY + EM_BUNDLE, tiles * (GROUP / FLOATS)) : 0};
    for (int first = 0, outputs; first < step->outputs; first += outputs, tiles--) {
        outputs =
            step->outputs - first < tiles * MOST_OUTPUTS ? (step->outputs - first) / tiles : MOST_OUTPUTS;
        for (int lane = 0; lane < EM_BUNDLE; lane += FLOATS) {
            UNROLL
            for (int fixed = 1; fixed <= MOST_OUTPUTS; fixed++)
                if (outputs == fixed)
                    filter_tile(step, kernel, series, nodes, first, fixed, lane, &ahead);
        }
    }
}

void EM_ISA_NAME(em_butterfly)(int strips, const float *a, const float *b, size_t from_stride, float *sum,
                               float *difference, size_t to_stride)
{
    for (size_t strip = 0; strip < (size_t)strips; strip++) {
        UNROLL
        for (size_t i = 0; i < EM_STRIP; i += FLOATS) {
            const vfloat left = vfloat_load(a + strip * from_stride + i),
                         right = vfloat_load(b + strip * from_stride + i);
            vfloat_store(sum + strip * to_stride + i, left + right);
            vfloat_store(difference + strip * to_stride + i, left - right);
        }
    }
}

void EM_ISA_NAME(em_split_complex)(int strips, const float *restrict from, float *restrict to, bool back)
{
    for (int strip = 0; strip < strips && !back; strip++, from += EM_STRIP, to += EM_STRIP)
#pragma omp simd
        for (size_t i = 0; i < EM_BUNDLE; i++)
            to[i] = from[2 * i], to[EM_BUNDLE + i] = from[2 * i + 1];
    for (int strip = 0; strip < strips && back; strip++, from += EM_STRIP, to += EM_STRIP)
#pragma omp simd
        for (size_t i = 0; i < EM_BUNDLE; i++)
            to[2 * i] = from[i], to[2 * i + 1] = from[EM_BUNDLE + i];
}

/* The inner loop of the near field, vectorised over waves. */
#include "base/simd.h"
#include "near/sweep.h"

static void gather(em_band_chunk chunk, const float *const *past, float *restrict gathered)
{
    for (int i = 0; i < chunk.count; i++) {
        const float *from = past[chunk.oldest - i] + (size_t)chunk.first * EM_WAVE_LANES;
        for (int column = 0; column < EM_CHUNK; column++)
            memcpy(gathered + (size_t)(column * chunk.count + i) * EM_WAVE_LANES,
                   from + column * EM_WAVE_LANES, EM_WAVE_LANES * sizeof(float));
    }
}

KERNEL void add_row(const uint16_t *offset, const float *value, int count, const float *gathered, int steps,
                    float *to)
{
    vfloat sum[EM_MAX_SPAN];
    UNROLL
    for (int s = 0; s < steps; s++)
        sum[s] = (vfloat){0};
    for (int e = 0; e < count; e++) {
        const float *current = gathered + (size_t)offset[e] * EM_WAVE_LANES;
        __asm__("" : "+r"(current)); /* indexed operands issue more slowly */
        UNROLL
        for (int s = 0; s < steps; s++)
            sum[s] += value[e] * vfloat_load(current + s * EM_WAVE_LANES);
    }
    UNROLL
    for (int s = 0; s < steps; s++)
        vfloat_store(to + s * EM_WAVE_LANES, vfloat_load(to + s * EM_WAVE_LANES) + sum[s]);
}

KERNEL void apply(const em_sweep_block *block, int span, const float *gathered, float *sum)
{
    const int steps = span < VECTOR_REGISTERS ? span : span / 2;
    for (int r = 0, at = 0; r < block->rows; at += block->row[r++].count)
        for (int first = 0; first < span; first += steps)
            for (int lane = 0; lane < EM_WAVE_LANES; lane += FLOATS)
                add_row(block->offset + at, block->value + at, block->row[r].count,
                        gathered + first * EM_WAVE_LANES + lane, steps,
                        sum + (block->row[r].row * span + first) * EM_WAVE_LANES + lane);
}

void EM_ISA_NAME(em_sweep_product)(const em_sweep_block *block, int span, const float *const *past,
                                   float *gathered, float *sum)
{
    __builtin_prefetch(block->next);
    gather(block->chunk, past, gathered);
    UNROLL
    for (int c = 0; c < EM_LAG_CLASSES; c++)
        if (span == EM_CLASS_SPAN[c])
            apply(block, EM_CLASS_SPAN[c], gathered, sum);
}

/* The inner loop of the near field: a block's sparse product with the past currents. */
#include "base/simd.h"
#include "near/bands.h"

/* The prefetch distance, in values. */
enum { AHEAD = 1536 };

static void gather(const em_band_block *block, const float *const *past, float *restrict gathered)
{
    for (em_local c = 0; c < block->chunks; c++) {
        const em_band_chunk chunk = block->chunk[c];
        const float *const *plane = past + chunk.oldest;
        for (int i = 0; i < chunk.count; i++, gathered += EM_CHUNK) {
            UNROLL
            for (int lane = 0; lane < EM_CHUNK; lane += FLOATS)
                vfloat_store(gathered + lane, vfloat_load(plane[-i] + chunk.first + lane));
        }
    }
}

#ifdef EM_FOR_avx512

KERNEL const float *add_vector(const em_band_vector *vector, const float *value, const float *gathered,
                               int span, vfloat *sum)
{
    unsigned rows = vector->rows;
    const float *current = gathered + vector->offset;
    /* Loads limit this loop: the mask comes from a register, and the currents from one base register. */
    __asm__("" : "+r"(rows), "+r"(current));
    vfloat z = vfloat_load(value);
    /* In place, since AMD's processors wait for the old contents of the destination. */
    __asm__("vexpandps %0, %0%{%1%}%{z%}" : "+v"(z) : "Yk"((__mmask16)rows));
    UNROLL
    for (int s = 0; s < span; s++)
        sum[s] += z * current[s * EM_CHUNK];
    return value + __builtin_popcount(rows);
}

KERNEL const float *apply_group(const em_band_vector *vector, const em_band_vector *end, const float *value,
                                const float *gathered, float *const *future, int row, int span)
{
    vfloat sum[EM_MAX_SPAN]; /* short spans use two sets, to hide the latency of the additions */
    UNROLL
    for (int s = 0; s < EM_MAX_SPAN; s++)
        sum[s] = (vfloat){0};
    UNROLL
    for (int s = 0; s < span; s++)
        __builtin_prefetch(future[s] + row, 1);
    for (; vector + 1 < end; vector += 2) {
        __builtin_prefetch(value + AHEAD, 0, 2);
        __builtin_prefetch(value + AHEAD + FLOATS, 0, 2);
        value = add_vector(vector, value, gathered, span, sum);
        value = add_vector(vector + 1, value, gathered, span, span <= 4 ? sum + span : sum);
    }
    if (vector < end)
        value = add_vector(vector, value, gathered, span, sum);
    UNROLL
    for (int s = 0; s < span && span <= 4; s++)
        sum[s] += sum[span + s];
    UNROLL
    for (int s = 0; s < span; s++)
        vfloat_store(future[s] + row, vfloat_load(future[s] + row) - sum[s]);
    return value;
}

#else

/* Puts a vector's values into their rows, and zeros into the others. */
KERNEL const float *unpack(unsigned rows, const float *value, float *restrict to)
{
#ifdef EM_FOR_avx2
    UNROLL
    for (int half = 0; half < 2; half++, rows >>= 8) {
        /* Multiplications spread the bits into bytes, and then count the bits below each. */
        const uint64_t ones = 0x0101010101010101;
        const uint64_t set = ((((rows & 255) * ones & 0x8040201008040201) + 0x7f * ones) >> 7) & ones;
        const __m256i below =
            _mm256_cvtepi8_epi32(_mm_cvtsi64_si128((int64_t)(set * ones << 8 | (ones - set) << 7)));
        const __m256 moved = _mm256_permutevar8x32_ps(vfloat_load(value), below);
        vfloat_store(to + half * FLOATS, _mm256_blendv_ps(moved, (vfloat){0}, _mm256_castsi256_ps(below)));
        value += __builtin_popcount(rows & 255);
    }
#else
    memset(to, 0, EM_GROUP_ROWS * sizeof *to);
    for (; rows; rows &= rows - 1)
        to[__builtin_ctz(rows)] = *value++;
#endif
    return value;
}

/*
 * Without AVX-512 there are too few registers for a whole pass. So a run of vectors is unpacked once, and
 * then multiplied for a few lanes and steps at a time.
 */
KERNEL const float *apply_group(const em_band_vector *vector, const em_band_vector *end, const float *value,
                                const float *gathered, float *const *future, int row, int span)
{
    enum { STRETCH = 128 };
    const int steps = span % 6 == 0 ? 6 : span > 4 ? 4 : span;
    _Alignas(64) float z[STRETCH][EM_GROUP_ROWS];
    for (; vector < end; vector += STRETCH) {
        const int count = end - vector < STRETCH ? (int)(end - vector) : STRETCH;
        for (int v = 0; v < count; v++)
            value = unpack(vector[v].rows, value, z[v]);
        for (int first = 0; first < span; first += steps)
            for (int lane = 0; lane < EM_GROUP_ROWS; lane += 2 * FLOATS) {
                vfloat sum[6][2] = {{{0}}};
                for (int v = 0; v < count; v++) {
                    const vfloat low = vfloat_load(z[v] + lane), high = vfloat_load(z[v] + lane + FLOATS);
                    const float *current = gathered + vector[v].offset + first * EM_CHUNK;
                    UNROLL
                    for (int s = 0; s < steps; s++)
                        sum[s][0] += low * current[s * EM_CHUNK], sum[s][1] += high * current[s * EM_CHUNK];
                }
                UNROLL
                for (int s = 0; s < steps; s++) {
                    float *to = future[first + s] + row + lane;
                    vfloat_store(to, vfloat_load(to) - sum[s][0]);
                    vfloat_store(to + FLOATS, vfloat_load(to + FLOATS) - sum[s][1]);
                }
            }
        if (count < STRETCH)
            break;
    }
    return value;
}

#endif

KERNEL void apply(const em_band_block *block, const float *gathered, float *const *future, int span)
{
    const float *value = block->value;
    for (int group = 0, first = 0; group < EM_TILE_GROUPS; first = block->vector_end[group++])
        if (first < block->vector_end[group])
            value = apply_group(block->vector + first, block->vector + block->vector_end[group], value,
                                gathered, future, group * EM_GROUP_ROWS, span);
}

void EM_ISA_NAME(em_band_product)(const em_band_block *block, const float *const *past, float *gathered,
                                  float *const *future)
{
    for (int i = 0; i < AHEAD; i += EM_GROUP_ROWS)
        __builtin_prefetch(block->value + i, 0, 2);
    __builtin_prefetch(block->vector);
    gather(block, past, gathered);
    UNROLL
    for (int c = 0; c < EM_LAG_CLASSES; c++)
        if (block->span == EM_CLASS_SPAN[c])
            apply(block, gathered, future, EM_CLASS_SPAN[c]);
}

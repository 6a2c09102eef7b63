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

enum { ROW_VECTORS = EM_GROUP_ROWS / FLOATS };

#ifdef EM_FOR_avx2

/* For each set of 8 rows, the byte shuffle that spreads the values of each half into their rows. */
#define BIT(rows, row) (((rows) >> (row)) & 1U)
#define LANE(rows, row, below) (BIT(rows, row) ? 0x03020100U + 0x04040404U * (below) : 0x80808080U)
#define HALF(r)                                                                                              \
    LANE(r, 0, 0), LANE(r, 1, BIT(r, 0)), LANE(r, 2, BIT(r, 0) + BIT(r, 1)),                                 \
        LANE(r, 3, BIT(r, 0) + BIT(r, 1) + BIT(r, 2))
#define SHUFFLES_1(high, low) HALF(low), HALF(high)
#define SHUFFLES_4(high, low)                                                                                \
    SHUFFLES_1(high, low), SHUFFLES_1(high, (low) + 1), SHUFFLES_1(high, (low) + 2),                         \
        SHUFFLES_1(high, (low) + 3)
#define SHUFFLES_16(high) SHUFFLES_4(high, 0), SHUFFLES_4(high, 4), SHUFFLES_4(high, 8), SHUFFLES_4(high, 12)
#define SHUFFLES_64(high)                                                                                    \
    SHUFFLES_16(high), SHUFFLES_16((high) + 1), SHUFFLES_16((high) + 2), SHUFFLES_16((high) + 3)
static const _Alignas(32) uint32_t SHUFFLES[256 * FLOATS] = {SHUFFLES_64(0), SHUFFLES_64(4), SHUFFLES_64(8),
                                                             SHUFFLES_64(12)};

/* Puts a vector's values into their rows, and zeros into the others. */
KERNEL const float *unpack(unsigned rows, const float *value, vfloat to[ROW_VECTORS])
{
    UNROLL
    for (int half = 0; half < 2; half++, rows >>= 8) {
        const __m256 packed = _mm256_loadu2_m128(value + __builtin_popcount(rows & 15), value);
        const __m256i shuffle = _mm256_load_si256((const __m256i *)SHUFFLES + (rows & 255));
        to[half] = _mm256_castsi256_ps(_mm256_shuffle_epi8(_mm256_castps_si256(packed), shuffle));
        value += __builtin_popcount(rows & 255);
    }
    return value;
}

#else

KERNEL const float *unpack(unsigned rows, const float *value, vfloat to[ROW_VECTORS])
{
    float spread[EM_GROUP_ROWS] = {0};
    for (; rows; rows &= rows - 1)
        spread[__builtin_ctz(rows)] = *value++;
    memcpy(to, spread, sizeof spread);
    return value;
}

#endif

/*
 * Two registers' worth of rows, from register `part` on, for `steps` steps from `first`. The first sweep is
 * given the packed values: it unpacks them into z, and returns their end.
 */
KERNEL const float *sweep(const em_band_vector *vector, int count, const float *value, bool keeps,
                          vfloat (*z)[ROW_VECTORS], const float *gathered, float *const *future, int row,
                          int first, int steps, int part)
{
    vfloat sum[6][2];
    UNROLL
    for (int s = 0; s < steps; s++)
        sum[s][0] = sum[s][1] = (vfloat){0};
    for (int v = 0; v < count; v++) {
        vfloat fresh[ROW_VECTORS];
        const bool unpacks = first == 0 && part == 0;
        if (unpacks) {
            __builtin_prefetch(value + AHEAD, 0, 2);
            value = unpack(vector[v].rows, value, fresh);
            UNROLL
            for (int i = 0; i < ROW_VECTORS; i++)
                if (keeps)
                    z[v][i] = fresh[i];
        }
        const vfloat low = unpacks ? fresh[0] : z[v][part], high = unpacks ? fresh[1] : z[v][part + 1];
        const float *current = gathered + vector[v].offset + first * EM_CHUNK;
        UNROLL
        for (int s = 0; s < steps; s++)
            sum[s][0] += low * current[s * EM_CHUNK], sum[s][1] += high * current[s * EM_CHUNK];
    }
    UNROLL
    for (int s = 0; s < steps; s++) {
        float *to = future[first + s] + row + part * FLOATS;
        vfloat_store(to, vfloat_load(to) - sum[s][0]);
        vfloat_store(to + FLOATS, vfloat_load(to + FLOATS) - sum[s][1]);
    }
    return value;
}

/* With few registers, a stretch of vectors is unpacked once and swept for a few rows and steps at a time. */
KERNEL const float *apply_group(const em_band_vector *vector, const em_band_vector *end, const float *value,
                                const float *gathered, float *const *future, int row, int span)
{
    enum { STRETCH = 128 };
    const int sweeps = em_divide_up(span, 6);
    vfloat z[STRETCH][ROW_VECTORS];
    for (int count; vector < end; vector += count) {
        count = end - vector < STRETCH ? (int)(end - vector) : STRETCH;
        UNROLL
        for (int i = 0; i < sweeps; i++) {
            UNROLL
            for (int part = 0; part < ROW_VECTORS; part += 2)
                value = sweep(vector, count, value, sweeps > 1 || ROW_VECTORS > 2, z, gathered, future, row,
                              i * span / sweeps, (i + 1) * span / sweeps - i * span / sweeps, part);
        }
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

/*
 * For *_simd.c sources. A column of a group of rows is stored as a bit for each row that has a value, and
 * those values. `unpack` puts them into their rows and zeros into the others, and returns their end. It may
 * read EM_GROUP_ROWS values, however few there are.
 */
#ifndef EM_UNPACK_H
#define EM_UNPACK_H

#include "base/simd.h"
#include "tree/rows.h"

enum { ROW_VECTORS = EM_GROUP_ROWS / FLOATS };

#if defined(EM_FOR_avx512)

KERNEL const float *unpack(unsigned rows, const float *value, vfloat to[ROW_VECTORS])
{
    vfloat z = vfloat_load(value);
    /* In place, since AMD's processors wait for the old contents of the destination. */
    __asm__("vexpandps %0, %0%{%1%}%{z%}" : "+v"(z) : "Yk"((__mmask16)rows));
    to[0] = z;
    return value + __builtin_popcount(rows);
}

#elif defined(EM_FOR_avx2)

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

#endif

#include "base/simd.h"
#include "far/top/planes.h"

/* The lanes of a and b in turn. */
KERNEL void interleave(vfloat a, vfloat b, vfloat *low, vfloat *high)
{
#if defined(EM_FOR_avx512)
    const __m512i first = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    *low = _mm512_permutex2var_ps(a, first, b);
    *high = _mm512_permutex2var_ps(a, _mm512_add_epi32(first, _mm512_set1_epi32(8)), b);
#elif defined(EM_FOR_avx2)
    const __m256 left = _mm256_unpacklo_ps(a, b), right = _mm256_unpackhi_ps(a, b);
    *low = _mm256_permute2f128_ps(left, right, 0x20);
    *high = _mm256_permute2f128_ps(left, right, 0x31);
#else
    *low = (vfloat){a[0], b[0], a[1], b[1]};
    *high = (vfloat){a[2], b[2], a[3], b[3]};
#endif
}

/* Of FLOATS by FLOATS values, whose rows are a point apart. */
KERNEL void transpose_square(const float *from, float *to)
{
    enum { STRIDE = sizeof(em_point) / sizeof(float) };
    vfloat row[2][FLOATS];
    UNROLL
    for (size_t i = 0; i < FLOATS; i++)
        row[0][i] = vfloat_load(from + i * STRIDE);
    UNROLL
    for (int round = 0; round < __builtin_ctz(FLOATS); round++) {
        UNROLL
        for (size_t i = 0; i < FLOATS / 2; i++)
            interleave(row[round % 2][i], row[round % 2][i + FLOATS / 2], &row[1 - round % 2][2 * i],
                       &row[1 - round % 2][2 * i + 1]);
    }
    UNROLL
    for (size_t i = 0; i < FLOATS; i++)
        vfloat_store(to + i * STRIDE, row[__builtin_ctz(FLOATS) % 2][i]);
}

/* Of EM_STRIP points. */
static void transpose(const em_point *from, em_point *to)
{
    for (int i = 0; i < EM_STRIP; i += FLOATS)
        for (int j = 0; j < EM_STRIP; j += FLOATS) {
            transpose_square(from[i].re + j, to[j].re + i);
            transpose_square(from[i].im + j, to[j].im + i);
        }
}

static em_point *slab_at(em_plane plane, int x)
{
    return plane.slabs + (size_t)(x / EM_STRIP) * em_slab_points(plane.y->length);
}

KERNEL void copy_point(const em_point *from, em_point *to)
{
    UNROLL
    for (int lane = 0; lane < EM_STRIP; lane += FLOATS) {
        vfloat_store(to->re + lane, vfloat_load(from->re + lane));
        vfloat_store(to->im + lane, vfloat_load(from->im + lane));
    }
}

static void copy(em_local count, const em_comb *combs, em_point *points, size_t stride, em_plane plane,
                 bool back)
{
    const size_t slab = em_slab_points(plane.y->length);
    for (const em_comb *comb = combs; comb < combs + count; comb++, points += stride) {
        em_point *place = plane.slabs + (size_t)comb->slab * slab + comb->y;
        copy_point(back ? place : points, back ? points : place);
    }
}

static void transform_slabs(em_plane plane, bool back)
{
    for (int x = 0; x < plane.width; x += EM_STRIP)
        EM_ISA_NAME(em_transform_columns)(plane.y, slab_at(plane, x), back);
}

/* A strip of y frequencies, from `y` on. It may write up to a strip beyond the row's end. */
static void read_row(em_plane plane, int y, em_point *row)
{
    for (int x = 0; x < plane.width; x += EM_STRIP)
        transpose(slab_at(plane, x) + y, row + x);
    memset(row + plane.width, 0, (size_t)(plane.x->length - plane.width) * sizeof *row);
}

static void transform_even(em_plane plane, em_point *spectrum)
{
    transform_slabs(plane, false);
    for (int y = 0; y < plane.y->length; y += EM_STRIP, spectrum += plane.x->length) {
        read_row(plane, y, spectrum);
        for (int x = 1; x < plane.width; x++)
            copy_point(spectrum + x, spectrum + plane.x->length - x);
        EM_ISA_NAME(em_transform_columns)(plane.x, spectrum, false);
    }
}

static void multiply(int count, const em_point *factor, em_point *point)
{
    for (const em_point *end = point + count; point < end; point++, factor++) {
        UNROLL
        for (int lane = 0; lane < EM_STRIP; lane += FLOATS) {
            const vfloat a = vfloat_load(point->re + lane), b = vfloat_load(point->im + lane);
            const vfloat c = vfloat_load(factor->re + lane), d = vfloat_load(factor->im + lane);
            vfloat_store(point->re + lane, a * c - b * d);
            vfloat_store(point->im + lane, a * d + b * c);
        }
    }
}

static void convolve(em_plane plane, const em_point *kernel, em_point *row)
{
    transform_slabs(plane, false);
    for (int y = 0; y < plane.y->length; y += EM_STRIP, kernel += plane.x->length) {
        read_row(plane, y, row);
        EM_ISA_NAME(em_transform_columns)(plane.x, row, false);
        multiply(plane.x->length, kernel, row);
        EM_ISA_NAME(em_transform_columns)(plane.x, row, true);
        for (int x = 0; x < plane.width; x += EM_STRIP)
            transpose(row + x, slab_at(plane, x) + y);
    }
    transform_slabs(plane, true);
}

const em_plane_kernels EM_ISA_NAME(em_plane_kernel) = {copy, transform_even, convolve};

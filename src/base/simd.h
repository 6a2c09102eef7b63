/*
 * Vectors as wide as the instruction set that a *_simd.c source is being compiled for. The portable build
 * uses the compiler's 16-byte vectors, which suit SSE2 and NEON alike.
 */
#ifndef EM_SIMD_H
#define EM_SIMD_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if defined(EM_FOR_avx512)
#include <immintrin.h>
#define EM_ISA_NAME(name) name##_avx512
enum { VECTOR_BYTES = 64, VECTOR_REGISTERS = 32 };
#elif defined(EM_FOR_avx2)
#include <immintrin.h>
#define EM_ISA_NAME(name) name##_avx2
enum { VECTOR_BYTES = 32, VECTOR_REGISTERS = 16 };
#else
#define EM_ISA_NAME(name) name##_portable
enum { VECTOR_BYTES = 16, VECTOR_REGISTERS = 16 };
#endif

enum { FLOATS = VECTOR_BYTES / 4, DOUBLES = VECTOR_BYTES / 8 };

typedef float vfloat __attribute__((vector_size(VECTOR_BYTES)));
typedef double vdouble __attribute__((vector_size(VECTOR_BYTES)));
typedef uint64_t vbits __attribute__((vector_size(VECTOR_BYTES)));

/* Tile sizes are passed to such functions as constants, so that their loops unroll into registers. */
#define KERNEL static inline __attribute__((always_inline))
#ifdef __OPTIMIZE__
#define UNROLL _Pragma("GCC unroll 32")
#else
#define UNROLL /* GCC would warn that it ignores the pragma */
#endif

KERNEL vfloat vfloat_load(const float *from)
{
    vfloat v;
    memcpy(&v, from, sizeof v);
    return v;
}

KERNEL void vfloat_store(float *to, vfloat v)
{
    memcpy(to, &v, sizeof v);
}

/** Forces a loaded value into a register; the compiler would otherwise load it again for each use. */
KERNEL vfloat vfloat_hold(vfloat v)
{
#if defined(EM_FOR_avx512) || defined(EM_FOR_avx2)
    __asm__("" : "+v"(v));
#endif
    return v;
}

#ifdef EM_FOR_avx2
KERNEL __m256i first_lanes(int count)
{
    return _mm256_cmpgt_epi32(_mm256_set1_epi32(count), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}
#endif

/** Loads `count` floats, 1 to FLOATS, and fills the other lanes with zeros. */
KERNEL vfloat vfloat_load_first(const float *from, int count)
{
#if defined(EM_FOR_avx512)
    return _mm512_maskz_loadu_ps((__mmask16)((1U << count) - 1), from);
#elif defined(EM_FOR_avx2)
    return _mm256_maskload_ps(from, first_lanes(count));
#else
    return (vfloat){from[0], count > 1 ? from[1] : 0, count > 2 ? from[2] : 0, count > 3 ? from[3] : 0};
#endif
}

KERNEL void vfloat_store_first(float *to, vfloat v, int count)
{
#if defined(EM_FOR_avx512)
    _mm512_mask_storeu_ps(to, (__mmask16)((1U << count) - 1), v);
#elif defined(EM_FOR_avx2)
    _mm256_maskstore_ps(to, first_lanes(count), v);
#else
    for (int i = 0; i < count; i++)
        to[i] = v[i];
#endif
}

KERNEL vdouble vdouble_load(const double *from)
{
    vdouble v;
    memcpy(&v, from, sizeof v);
    return v;
}

KERNEL void vdouble_store(double *to, vdouble v)
{
    memcpy(to, &v, sizeof v);
}

KERNEL void widen(vfloat v, vdouble to[2])
{
#if defined(EM_FOR_avx512)
    to[0] = _mm512_cvtps_pd(_mm512_castps512_ps256(v));
    to[1] = _mm512_cvtps_pd(_mm512_extractf32x8_ps(v, 1));
#elif defined(EM_FOR_avx2)
    to[0] = _mm256_cvtps_pd(_mm256_castps256_ps128(v));
    to[1] = _mm256_cvtps_pd(_mm256_extractf128_ps(v, 1));
#else
    to[0] = (vdouble){v[0], v[1]}, to[1] = (vdouble){v[2], v[3]};
#endif
}

KERNEL vdouble vdouble_of(double x)
{
    return x - (vdouble){0};
}

/** a < b ? yes : no, lane by lane. */
KERNEL vdouble if_less(vdouble a, vdouble b, vdouble yes, vdouble no)
{
#if defined(EM_FOR_avx512)
    return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_LT_OQ), no, yes);
#elif defined(EM_FOR_avx2)
    return _mm256_blendv_pd(no, yes, _mm256_cmp_pd(a, b, _CMP_LT_OQ));
#else
    const vbits less = (vbits)(a < b);
    return (vdouble)((less & (vbits)yes) | (~less & (vbits)no));
#endif
}

KERNEL bool any_less(vdouble a, vdouble b)
{
#if defined(EM_FOR_avx512)
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ) != 0;
#elif defined(EM_FOR_avx2)
    return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ)) != 0;
#else
    return a[0] < b[0] || a[1] < b[1];
#endif
}

KERNEL vdouble vmin(vdouble a, vdouble b)
{
#if defined(EM_FOR_avx512)
    return _mm512_min_pd(a, b);
#elif defined(EM_FOR_avx2)
    return _mm256_min_pd(a, b);
#else
    return if_less(a, b, a, b);
#endif
}

KERNEL vdouble vmax(vdouble a, vdouble b)
{
#if defined(EM_FOR_avx512)
    return _mm512_max_pd(a, b);
#elif defined(EM_FOR_avx2)
    return _mm256_max_pd(a, b);
#else
    return if_less(a, b, b, a);
#endif
}

KERNEL vdouble vsqrt(vdouble a)
{
#if defined(EM_FOR_avx512)
    return _mm512_sqrt_pd(a);
#elif defined(EM_FOR_avx2)
    return _mm256_sqrt_pd(a);
#else
    return (vdouble){sqrt(a[0]), sqrt(a[1])};
#endif
}

KERNEL vdouble vabs(vdouble a)
{
    return (vdouble)((vbits)a & (UINT64_MAX >> 1));
}

/** `magnitude`, which must not be negative, with the sign bit of `sign`. */
KERNEL vdouble with_sign(vdouble magnitude, vdouble sign)
{
    return (vdouble)((vbits)magnitude | ((vbits)sign & ~(UINT64_MAX >> 1)));
}

/** The nearest whole number, for |a| < 2^51. */
KERNEL vdouble vround(vdouble a)
{
    return (a + 0x1.8p52) - 0x1.8p52;
}

#endif

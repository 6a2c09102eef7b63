/* The product of two spectra whose real and imaginary parts alternate. */
#include "base/simd.h"
#include "far/top/harmonic.h"

void EM_ISA_NAME(em_scale_spectrum)(int count, const em_complex *factors, em_complex *values)
{
#if defined(EM_FOR_avx2) || defined(EM_FOR_avx512)
    /* Compilers separate the two parts with permutations that take three times as long. */
    for (int i = 0; i < count; i += 4) {
        const __m256 factor = _mm256_loadu_ps(&factors[i].re), value = _mm256_loadu_ps(&values[i].re);
        const __m256 crossed = _mm256_permute_ps(value, _MM_SHUFFLE(2, 3, 0, 1)) * _mm256_movehdup_ps(factor);
        _mm256_storeu_ps(&values[i].re, _mm256_fmaddsub_ps(value, _mm256_moveldup_ps(factor), crossed));
    }
#else
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const float re = values[i].re, im = values[i].im;
        values[i].re = re * factors[i].re - im * factors[i].im;
        values[i].im = re * factors[i].im + im * factors[i].re;
    }
#endif
}

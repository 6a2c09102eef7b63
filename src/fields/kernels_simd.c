#include "base/simd.h"
#include "fields/kernels.h"

/*
 * cos and sin of 2 pi `turns`, to 3e-7, by Taylor series at half the reduced angle, which is within pi / 2.
 */
KERNEL void cosine_and_sine(vfloat turns, vfloat *cosine, vfloat *sine)
{
    const vfloat whole = (turns + 0x1.8p23F) - 0x1.8p23F;
    const vfloat h = (float)M_PI * (turns - whole), x = h * h;
    vfloat s = 1.0F / 362880 - x * (1.0F / 39916800), c = 1.0F / 3628800 - x * (1.0F / 479001600);
    s = h - h * x * (1.0F / 6 - x * (1.0F / 120 - x * (1.0F / 5040 - x * s)));
    c = 1.0F - x * (0.5F - x * (1.0F / 24 - x * (1.0F / 720 - x * (1.0F / 40320 - x * c))));
    *cosine = 1.0F - 2.0F * s * s;
    *sine = 2.0F * s * c;
}

void EM_ISA_NAME(em_radiate)(const em_cloud *cloud, const double direction[3], double sum[6])
{
    const float x = (float)direction[0], y = (float)direction[1], z = (float)direction[2];
    vfloat total[6] = {{0}};
    for (int i = 0; i < cloud->count; i += FLOATS) {
        vfloat cosine, sine;
        cosine_and_sine(x * vfloat_load(&cloud->position[0][i]) + y * vfloat_load(&cloud->position[1][i]) +
                            z * vfloat_load(&cloud->position[2][i]),
                        &cosine, &sine);
        UNROLL
        for (int c = 0; c < 6; c += 2) {
            const vfloat re = vfloat_load(&cloud->current[c][i]), im = vfloat_load(&cloud->current[c + 1][i]);
            total[c] += re * cosine - im * sine;
            total[c + 1] += re * sine + im * cosine;
        }
    }
    for (int c = 0; c < 6; c++) {
        float lanes = 0;
        for (int lane = 0; lane < FLOATS; lane++)
            lanes += total[c][lane];
        sum[c] += lanes;
    }
}

void EM_ISA_NAME(em_convolve)(int taps, const double *tap, const double *in, int count, double *out)
{
    for (int j = 0; j < taps; j += EM_FILTER_GROUP) {
        const double a = tap[j], b = tap[j + 1], c = tap[j + 2], d = tap[j + 3];
        const double *x = in - j;
#pragma omp simd
        for (int n = 0; n < count; n++)
            out[n] += a * x[n] + b * x[n - 1] + c * x[n - 2] + d * x[n - 3];
    }
}

/* The two inner loops of this folder, compiled for each instruction set. */
#ifndef EM_FIELDS_KERNELS_H
#define EM_FIELDS_KERNELS_H

#include "base/cpu.h"

enum { EM_CLOUD_POINTS = 768, EM_FILTER_GROUP = 4 };

/** A cloud: the currents at some quadrature points, at one frequency. Those beyond `count` are zero. */
typedef struct {
    _Alignas(64) float position[3][EM_CLOUD_POINTS]; /* in wavelengths */
    float current[6][EM_CLOUD_POINTS];               /* real and imaginary parts of x, then y, then z */
    int count;
} em_cloud;

/** Adds current exp(2 pi i direction . position), over the points, to `sum`, ordered as `current` is. */
typedef void em_radiate_kernel(const em_cloud *cloud, const double direction[3], double sum[6]);

/** out[n] += sum_j tap[j] in[n - j] for n < count. `taps` is a multiple of EM_FILTER_GROUP. */
typedef void em_convolve_kernel(int taps, const double *tap, const double *in, int count, double *out);

EM_ISA_DECLARE(em_radiate_kernel, em_radiate);
EM_ISA_DECLARE(em_convolve_kernel, em_convolve);

#endif

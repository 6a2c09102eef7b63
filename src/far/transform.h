/*
 * M2L's Fourier transforms. Between two cells it is a convolution of size (2 p - 1)^3. The data are real, so
 * one of each pair of opposite frequencies is kept, and they are padded to whole strips.
 */
#ifndef EM_TRANSFORM_H
#define EM_TRANSFORM_H

#include "far/stage.h"

static inline int em_frequencies(int space_order)
{
    const int side = 2 * space_order - 1;
    return em_round_up((side * side * side + 1) / 2, EM_STRIP);
}

/** The f-th frequency, in an order where z runs slowest and the first is zero. Returns false for padding. */
bool em_frequency_at(int space_order, int f, int k[3]);

typedef struct {
    int nodes, frequencies;
    int half;                  /* of the nodes, the middle one included */
    float *forward, *backward; /* [cosine, sine][half][frequency], and [cosine, sine][frequency][half] */
    em_multiply_kernel *multiply;
} em_transform;

int em_transform_init(em_transform *transform, const em_stage *stage);
double em_transform_bytes(const em_stage_size *size);

/** From [rows][nodes] to [rows][real, imaginary][frequency]; `work` holds rows (nodes + 1) floats. */
void em_transform_forward(const em_transform *transform, int rows, const float *values, float *spectra,
                          float *work);

/** The inverse transform, without its normalisation, which the kernels carry. */
void em_transform_backward(const em_transform *transform, int rows, float *spectra, float *values,
                           float *work);

#endif

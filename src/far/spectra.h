/*
 * M2L's Fourier transforms. Between two cells it is a convolution of size (2 p - 1)^3. The data are real, so
 * one of each pair of opposite frequencies is kept, and they are padded to whole strips.
 */
#ifndef EM_SPECTRA_H
#define EM_SPECTRA_H

#include "far/stage.h"

enum { EM_OFFSETS = 7 * 7 * 7 };

/** The number of an offset between cells, target less source. Its opposite is EM_OFFSETS - 1 less it. */
static inline int em_offset_index(const int32_t target[3], const int32_t source[3])
{
    return ((target[0] - source[0] + 3) * 7 + target[1] - source[1] + 3) * 7 + target[2] - source[2] + 3;
}

static inline int em_frequencies(int space_order)
{
    const int side = 2 * space_order - 1;
    return em_round_up((side * side * side + 1) / 2, EM_STRIP);
}

/** The squared distances, in widths, between the nearest and the farthest points of two cells at an offset.
 */
void em_offset_distances2(int index, int *nearest2, int *farthest2);

typedef struct {
    int nodes, frequencies;
    int half;                  /* of the nodes, the middle one included */
    float *forward, *backward; /* [cosine, sine][half][frequency], and [cosine, sine][frequency][half] */
    em_multiply_kernel *multiply;
} em_transform;

int em_transform_init(em_transform *transform, const em_stage *stage);

/** From [rows][nodes] to [rows][real, imaginary][frequency]; `work` holds rows (nodes + 1) floats. */
void em_transform_forward(const em_transform *transform, int rows, const float *values, float *spectra,
                          float *work);

/** The reverse, but for a factor that the kernels carry. */
void em_transform_backward(const em_transform *transform, int rows, float *spectra, float *values,
                           float *work);

typedef struct {
    em_m2l_offset offset[EM_OFFSETS];
    int oldest[EM_OFFSETS]; /* lag */
    int slots;              /* of a delay line that serves them all */
    size_t strip_floats;
    float *strips; /* [strip][kernel][strip_floats] */
} em_offset_kernels;

/** The spectra of the kernels at the offsets in use, times `sign`. Opposite offsets share theirs. */
int em_offset_kernels_init(em_offset_kernels *kernels, const em_stage *stage, const bool used[EM_OFFSETS],
                           float sign);

#endif

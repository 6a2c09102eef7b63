/* The offsets between cells that M2L joins, and the spectra of their kernels. */
#ifndef EM_OFFSETS_H
#define EM_OFFSETS_H

#include "far/stage.h"

enum { EM_OFFSETS = 7 * 7 * 7 };

/**
 * The index of the offset target - source between two cells. The opposite offset has EM_OFFSETS - 1 - index.
 */
static inline int em_offset_index(const int32_t target[3], const int32_t source[3])
{
    return ((target[0] - source[0] + 3) * 7 + target[1] - source[1] + 3) * 7 + target[2] - source[2] + 3;
}

/**
 * The squared distances, in widths, between the nearest and the farthest points of two cells at an offset.
 */
void em_offset_distances2(int index, int *nearest2, int *farthest2);

typedef struct {
    em_m2l_offset offset[EM_OFFSETS];
    int oldest[EM_OFFSETS]; /* the greatest lag at each offset */
    int slots;              /* of a delay line that serves them all */
    size_t strip_floats;
    float *strips; /* [strip][kernel][strip_floats] */
} em_offset_kernels;

/** The spectra of the kernels at the offsets in use, times `sign`. Opposite offsets share theirs. */
int em_offset_kernels_init(em_offset_kernels *kernels, const em_stage *stage, const bool used[EM_OFFSETS],
                           float sign);
double em_offset_kernels_bytes(const em_stage_size *size);

#endif

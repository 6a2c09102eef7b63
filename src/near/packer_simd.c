#include "base/simd.h"
#include "near/packer.h"

void EM_ISA_NAME(em_mark_nonzero)(const float (*vector)[EM_GROUP_ROWS], int count, uint16_t *rows)
{
    for (int v = 0; v < count; v++) {
#ifdef EM_FOR_avx512
        rows[v] = _mm512_cmpneq_ps_mask(vfloat_load(vector[v]), (vfloat){0});
#else
        unsigned marks = 0;
#pragma omp simd reduction(| : marks)
        for (int row = 0; row < EM_GROUP_ROWS; row++)
            marks |= (unsigned)(vector[v][row] != 0) << row;
        rows[v] = (uint16_t)marks;
#endif
    }
}

float *EM_ISA_NAME(em_compress)(const float (*vector)[EM_GROUP_ROWS], const uint16_t *rows, int count,
                                float *to)
{
    for (int v = 0; v < count; v++) {
#ifdef EM_FOR_avx512
        const vfloat all = vfloat_load(vector[v]);
        vfloat_store(to, _mm512_mask_compress_ps(all, rows[v], all));
        to += __builtin_popcount(rows[v]);
#else
        for (unsigned left = rows[v]; left; left &= left - 1)
            *to++ = vector[v][__builtin_ctz(left)];
#endif
    }
    return to;
}

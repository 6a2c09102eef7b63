/* The sparse kernels of the Z1 solve. Vectors are [row][wave], in double precision. */
#ifndef EM_CSR_H
#define EM_CSR_H

#include "base/cpu.h"
#include "base/index.h"

#include <stddef.h>

/** Rows are padded with zeros to a multiple of EM_ROW_PADDING entries. */
enum { EM_ROW_PADDING = 4 };

typedef struct {
    em_local rows;
    size_t *start;
    em_local *column;
    float *value;
} em_csr;

static inline double em_csr_bytes(double rows, double entries)
{
    const double padding = rows * (EM_ROW_PADDING - 1) / 2;
    return sizeof(size_t) * rows + (sizeof(em_local) + sizeof(float)) * (entries + padding);
}

typedef struct {
    /** y = A x on rows [first, end). */
    void (*multiply)(const em_csr *a, em_local first, em_local end, int waves, const double *x, double *y);
    /** x = U^-1 L^-1 x, where L = 1 + lower and U = (1 + upper) / scale. `upper` lists its last row first. */
    void (*substitute)(const em_csr *lower, const em_csr *upper, const float *scale, int waves, double *x);
} em_csr_kernels;

EM_ISA_DECLARE(const em_csr_kernels, em_csr_kernel);

#endif

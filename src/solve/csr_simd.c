#include "base/simd.h"
#include "solve/csr.h"

KERNEL double row_product(const em_csr *a, em_local row, const double *x, size_t stride)
{
    double sum[EM_ROW_PADDING] = {0};
    for (size_t e = a->start[row]; e < a->start[row + 1]; e += EM_ROW_PADDING) {
        UNROLL
        for (size_t k = 0; k < EM_ROW_PADDING; k++)
            sum[k] += a->value[e + k] * x[(size_t)a->column[e + k] * stride];
    }
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

KERNEL vdouble row_products(const em_csr *a, em_local row, const double *x, size_t stride)
{
    vdouble sum[EM_ROW_PADDING] = {{0}};
    for (size_t e = a->start[row]; e < a->start[row + 1]; e += EM_ROW_PADDING) {
        UNROLL
        for (size_t k = 0; k < EM_ROW_PADDING; k++)
            sum[k] += (double)a->value[e + k] * vdouble_load(x + (size_t)a->column[e + k] * stride);
    }
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

/* y = keep y + sign (row of A) x, for all waves. */
KERNEL void update_row(const em_csr *a, em_local row, size_t waves, const double *x, double keep, double sign,
                       double *y)
{
    size_t w = 0;
    for (; w + DOUBLES <= waves; w += DOUBLES) {
        const vdouble sum = sign * row_products(a, row, x + w, waves);
        vdouble_store(y + w, keep == 0 ? sum : keep * vdouble_load(y + w) + sum);
    }
    for (; w < waves; w++) {
        const double sum = sign * row_product(a, row, x + w, waves);
        y[w] = keep == 0 ? sum : keep * y[w] + sum;
    }
}

KERNEL void multiply_waves(em_csr a, em_local first, em_local end, size_t waves, const double *x, double *y)
{
    for (em_local row = first; row < end; row++)
        update_row(&a, row, waves, x, 0, 1, y + (size_t)row * waves);
}

KERNEL void substitute_waves(em_csr lower, em_csr upper, const float *scale, size_t waves, double *x)
{
    for (em_local row = 0; row < lower.rows; row++)
        update_row(&lower, row, waves, x, 1, -1, x + (size_t)row * waves);
    for (em_local row = upper.rows - 1; row >= 0; row--)
        update_row(&upper, upper.rows - 1 - row, waves, x, scale[row], -1, x + (size_t)row * waves);
}

static void multiply(const em_csr *a, em_local first, em_local end, int waves, const double *x, double *y)
{
    if (waves == 1)
        multiply_waves(*a, first, end, 1, x, y);
    else
        multiply_waves(*a, first, end, (size_t)waves, x, y);
}

static void substitute(const em_csr *lower, const em_csr *upper, const float *scale, int waves, double *x)
{
    if (waves == 1)
        substitute_waves(*lower, *upper, scale, 1, x);
    else
        substitute_waves(*lower, *upper, scale, (size_t)waves, x);
}

const em_csr_kernels EM_ISA_NAME(em_csr_kernel) = {multiply, substitute};

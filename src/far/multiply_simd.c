/*
 * Small matrix products. Every thread calls them, at sizes where the overhead of a BLAS call would dominate.
 */
#include "base/simd.h"
#include "far/kernels.h"

enum { MOST_ROWS = VECTOR_REGISTERS == 32 ? 7 : 5, MOST_VECTORS = VECTOR_REGISTERS == 32 ? 3 : 2 };

/* A tile of c in registers; its last vector has `tail` floats. */
KERNEL void tile(int rows, int vectors, int tail, int k, em_matrix a, em_matrix b, em_matrix c, bool add)
{
    vfloat sum[MOST_ROWS][MOST_VECTORS];
    UNROLL
    for (int i = 0; i < rows; i++) {
        UNROLL
        for (int v = 0; v < vectors; v++)
            sum[i][v] = (vfloat){0};
    }
    for (int l = 0; l < k; l++, a.at++, b.at += b.stride) {
        vfloat row[MOST_VECTORS];
        UNROLL
        for (int v = 0; v < vectors; v++)
            row[v] =
                vfloat_hold(v < vectors - 1 || tail == FLOATS ? vfloat_load(b.at + v * FLOATS)
                                                              : vfloat_load_first(b.at + v * FLOATS, tail));
        UNROLL
        for (int i = 0; i < rows; i++) {
            UNROLL
            for (int v = 0; v < vectors; v++)
                sum[i][v] += a.at[i * a.stride] * row[v];
        }
    }
    UNROLL
    for (int i = 0; i < rows; i++) {
        UNROLL
        for (int v = 0; v < vectors; v++) {
            float *to = c.at + i * c.stride + v * FLOATS;
            if (v < vectors - 1 || tail == FLOATS)
                vfloat_store(to, add ? sum[i][v] + vfloat_load(to) : sum[i][v]);
            else
                vfloat_store_first(to, add ? sum[i][v] + vfloat_load_first(to, tail) : sum[i][v], tail);
        }
    }
}

KERNEL void columns(int m, int vectors, int tail, int k, em_matrix a, em_matrix b, em_matrix c, bool add)
{
    for (int rows; m > 0; m -= rows, a.at += rows * a.stride, c.at += rows * c.stride) {
        rows = m > MOST_ROWS && m < 2 * MOST_ROWS ? m / 2 : em_min(m, MOST_ROWS);
        UNROLL
        for (int fixed = 1; fixed <= MOST_ROWS; fixed++)
            if (rows == fixed)
                tile(fixed, vectors, tail, k, a, b, c, add);
    }
}

void EM_ISA_NAME(em_multiply)(int m, int n, int k, em_matrix a, em_matrix b, em_matrix c, bool add)
{
    enum { WIDTH = MOST_VECTORS * FLOATS };
    for (; n >= WIDTH; n -= WIDTH, b.at += WIDTH, c.at += WIDTH)
        columns(m, MOST_VECTORS, FLOATS, k, a, b, c, add);
    UNROLL
    for (int vectors = 1; vectors <= MOST_VECTORS; vectors++)
        if (em_divide_up(n, FLOATS) == vectors)
            columns(m, vectors, n - (vectors - 1) * FLOATS, k, a, b, c, add);
}

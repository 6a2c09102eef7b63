/*
 * The sparse matrices of the Z1 solve, and their kernels. Neighbouring rows share most of their columns, so
 * as in the near field's bands, a group of rows lists its columns, and each is one vector (near/unpack.h).
 * Values are in single precision. What they multiply is [row][wave], in double precision.
 */
#ifndef EM_SPARSE_H
#define EM_SPARSE_H

#include "base/cpu.h"
#include "tree/rows.h"

/** Compressed sparse rows, from which those are made. A row has no column twice. */
typedef struct {
    em_local rows, columns;
    size_t *start;
    em_local *column;
    float *value;
} em_csr;

typedef struct {
    em_local rows;
    size_t *vector_start, *value_start; /* by group */
    em_local *column;                   /* by vector */
    uint16_t *marks;                    /* by vector: a bit for each row that has a value */
    float *value;
} em_sparse;

int em_sparse_create(const em_csr *csr, em_pool *pool, em_sparse *sparse);

double em_sparse_bytes(double rows, double entries);

typedef struct {
    /** y = A x on the rows of the groups [first, end). */
    void (*multiply)(const em_sparse *a, em_local first, em_local end, int waves, const double *x, double *y);
    /**
     * x = U^-1 L^-1 x, where x is padded with finite values to whole groups. `factors` has two groups for
     * each of L's, and then for each of U's from the last back: what it has outside its diagonal block, and
     * that block's inverse.
     */
    void (*substitute)(const em_sparse *factors, int waves, double *x);
} em_sparse_kernels;

EM_ISA_DECLARE(const em_sparse_kernels, em_sparse_kernel);

#endif

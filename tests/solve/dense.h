/* Small sparse matrices held in full, and the textbook loops on them that the Z1 solve is compared with. */
#ifndef TESTS_DENSE_H
#define TESTS_DENSE_H

#include "base/pool.h"
#include "support/check.h"

#include <math.h>
#include <petscsystypes.h>
#include <stdbool.h>

enum { MOST_ROWS = 48 };

typedef struct {
    int rows;
    double at[MOST_ROWS][MOST_ROWS]; /* 0 outside the pattern */
} dense;

/**
 * Unsymmetric, with about `density` of the entries within `reach` of the diagonal, each exact as a float. Up
 * to the signs of its rows and columns it is an M-matrix, so no entry of its factors cancels to a small one.
 */
static inline dense random_matrix(uint64_t *seed, int rows, int reach, double density)
{
    dense a = {.rows = rows};
    for (int i = 0; i < rows; i++) {
        double sum = 1;
        for (int j = 0; j < rows; j++)
            if (j != i && abs(i - j) <= reach && random_between(seed, 0, 1) < density) {
                a.at[i][j] = -(float)random_between(seed, 0.5, 1);
                sum -= a.at[i][j];
            }
        a.at[i][i] = (float)sum;
        for (int j = 0; j < rows; j++)
            a.at[i][j] *= (i % 3 == 0) == (j % 2 == 0) ? 1 : -1;
    }
    return a;
}

static inline double *random_vector(uint64_t *seed, int count, em_pool *pool)
{
    double *x;
    CHECK_OK(EM_ALLOC(pool, x, count));
    for (int i = 0; i < count; i++)
        x[i] = random_between(seed, -1, 1);
    return x;
}

/** ILU(0): Gaussian elimination that leaves the zeros alone. L, without its unit diagonal, and U share it. */
static inline dense plain_ilu(dense a)
{
    for (int k = 0; k < a.rows; k++)
        for (int i = k + 1; i < a.rows; i++) {
            a.at[i][k] /= a.at[k][k];
            for (int j = k + 1; j < a.rows; j++)
                if (a.at[i][j] != 0)
                    a.at[i][j] -= a.at[i][k] * a.at[k][j];
        }
    return a;
}

/** x = U^-1 L^-1 x, for x [row][wave]. */
static inline void plain_substitute(const dense *lu, int waves, double *x)
{
    for (int w = 0; w < waves; w++) {
        for (int i = 0; i < lu->rows; i++)
            for (int j = 0; j < i; j++)
                x[i * waves + w] -= lu->at[i][j] * x[j * waves + w];
        for (int i = lu->rows - 1; i >= 0; i--) {
            for (int j = i + 1; j < lu->rows; j++)
                x[i * waves + w] -= lu->at[i][j] * x[j * waves + w];
            x[i * waves + w] /= lu->at[i][i];
        }
    }
}

/** Entry [row][wave] of A x. */
static inline double plain_product(const dense *a, const double *x, int waves, int row, int wave)
{
    double sum = 0;
    for (int j = 0; j < a->rows; j++)
        sum += a->at[row][j] * x[j * waves + wave];
    return sum;
}

/** Rows of a matrix as PETSc stores them. */
typedef struct {
    PetscInt start[MOST_ROWS + 1], column[MOST_ROWS * MOST_ROWS];
    double value[MOST_ROWS * MOST_ROWS];
} compressed;

static inline compressed compress(const dense *a, int first, int end)
{
    compressed c = {0};
    PetscInt used = 0;
    for (int i = first; i < end; i++) {
        for (int j = 0; j < a->rows; j++)
            if (a->at[i][j] != 0) {
                c.column[used] = j;
                c.value[used++] = a->at[i][j];
            }
        c.start[i - first + 1] = used;
    }
    return c;
}

#endif

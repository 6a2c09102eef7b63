/* The l2 norm of a current over the surface, by the diagonal of the RWG functions' Gram matrix. */
#ifndef EM_MARCH_NORM_H
#define EM_MARCH_NORM_H

#include "tree/rows.h"

typedef struct {
    em_local rows;
    em_global first;
    float *signed_root; /* the square root of `gram` with a random sign, or NULL if no sketch is taken */
    float *gram;        /* <f, f> of each of this rank's rows, in m^2 */
} em_norm;

/** Not collective. For rows [first, end). Its array lives in `pool`. */
int em_norm_init(em_norm *norm, const em_rows *rows, em_global first, em_global end, bool sketches,
                 em_pool *pool);

/** A sketch is so many sums over the rows, with random signs. Its squares sum to about the squared norm. */
enum { EM_SKETCH = 16 };

typedef struct {
    double current, change;   /* in A: of J^b, and of J^b - J^(b-1) */
    double sketch[EM_SKETCH]; /* of J^b */
} em_step_norms;

/** This rank's part of the norms' squares, and of the sketch. */
em_step_norms em_norm_squares(const em_norm *norm, const float *current, const float *previous);

#endif

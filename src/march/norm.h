/* The l2 norm of a current over the surface, by the diagonal of the RWG functions' Gram matrix. */
#ifndef EM_MARCH_NORM_H
#define EM_MARCH_NORM_H

#include "tree/rows.h"

typedef struct {
    em_local rows;
    float *gram; /* <f, f> of each of this rank's rows, in m^2 */
} em_norm;

/** Not collective. For rows [first, end). Its array lives in `pool`. */
int em_norm_init(em_norm *norm, const em_rows *rows, em_global first, em_global end, em_pool *pool);

/** In A: of J^b, and of J^b - J^(b-1). */
typedef struct {
    double current, change;
} em_step_norms;

/** This rank's part of their squares. */
em_step_norms em_norm_squares(const em_norm *norm, const float *current, const float *previous);

#endif

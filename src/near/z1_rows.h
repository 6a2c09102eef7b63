/* This rank's rows of Z1, the matrix of lag 0, as the near fill hands them to the solve. */
#ifndef EM_Z1_ROWS_H
#define EM_Z1_ROWS_H

#include "base/index.h"
#include "base/pool.h"

typedef struct {
    em_local rows;
    size_t *start;     /* [rows + 1] */
    em_global *column; /* ascending in each row */
    float *value;
} em_z1_rows;

static inline double em_z1_rows_bytes(double entries)
{
    return (sizeof(em_global) + sizeof(float)) * entries;
}

/**
 * Lists, ascending in the growing array *list, rows [first, end) and all their columns. `offset` is the
 * number of the rank's first row.
 */
int em_z1_rows_columns(const em_z1_rows *rows, em_global offset, em_local first, em_local end, em_pool *pool,
                       em_global **list, em_local *count);

#endif

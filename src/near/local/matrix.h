/* The sparse matrix of one damper, for a rank's rows; model/damping.h gives its form. */
#ifndef EM_LOCAL_MATRIX_H
#define EM_LOCAL_MATRIX_H

#include "model/damping.h"
#include "model/loads.h"
#include "tree/footprint.h"
#include "tree/rows.h"

/** This rank's part of the near field. */
typedef struct {
    em_global first_row;
    em_local rows;
    const em_global *columns; /* ascending */
    em_local column_count;
    int waves;
    int lanes; /* waves that lie side by side in a strip of the history */
} em_local_layout;

/** The same part, as the plan expects it. */
typedef struct {
    double rows, columns;
    double values, z1_entries; /* of the matrices of all lags, and of lag 0 */
    double oldest_lag;         /* without the dampers */
    const em_damping *damping; /* or NULL */
    const em_loads *loads;     /* or NULL */
    double facings;            /* the mean length of a triangle's list in the dampers' `facing` */
    int threads;
} em_near_size;

/** In double precision, so that its lags cancel exactly for a steady current. */
typedef struct {
    size_t *start;    /* [rows + 1] */
    em_local *column; /* in the rank's list */
    double *value;
} em_local_matrix;

/** Not collective. The matrix lives in `pool`. */
int em_local_matrix_init(em_local_matrix *matrix, const em_rows *rows, const em_damping *damping,
                         em_damper damper, const em_local_layout *layout, em_pool *pool);

/** About how many entries the matrix of a damper has, if that damper is on. */
double em_local_matrix_entries(const em_near_size *size);

double em_local_matrix_bytes(const em_near_size *size, em_damper damper);

#endif

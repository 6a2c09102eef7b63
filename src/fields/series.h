/* Tables of time histories, which the public functions return. */
#ifndef EM_SERIES_H
#define EM_SERIES_H

#include "base/pool.h"

typedef struct {
    int rows;
    double *values; /* [row][column] */
} em_history;

/** The public echomot_series: rows of values at consecutive steps, for each of some observers. */
typedef struct echomot_series {
    em_pool pool;
    int count;         /* of observers */
    int columns;       /* the time in seconds, then the values */
    em_history *table; /* by observer */
} em_series;

int em_series_create(int count, int columns, em_series **series);
void em_series_destroy(em_series **series);

/** Gives an observer the rows for steps first ... end - 1, with their times. */
int em_series_add_rows(em_series *series, int observer, int first, int end, double step);

/** Collective. The ranks agree on `status`, and on a failure the series is destroyed. */
int em_series_finish(MPI_Comm comm, int status, em_series **series);

#endif

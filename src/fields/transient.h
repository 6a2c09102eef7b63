/* Histories of the fields and the current, at the times of a run's steps. */
#ifndef EM_TRANSIENT_H
#define EM_TRANSIENT_H

#include "fields/solution.h"

/** The public echomot_series: rows of values at consecutive steps, for each of some observers. */
typedef struct echomot_series {
    em_pool pool;
    int count;   /* of observers */
    int columns; /* the time in seconds, then the values */
    struct em_series_table {
        int rows;
        double *values; /* [row][column] */
    } * table;
} em_series;

/** Collective. Columns: time, scattered E and H, total E and H. */
int em_transient_probes(const em_solution *solution, int wave, int count, const vec3 *points,
                        em_series **series);

/**
 * Collective. Columns: t - r / c, the scattered r E_theta and r E_phi, and the same with a dipole's own
 * radiation added. `angles` [count] holds theta and phi in degrees.
 */
int em_transient_far_field(const em_solution *solution, int wave, int count, const double (*angles)[2],
                           em_series **series);

/** Collective. Columns: time, J at the triangle's centroid. */
int em_transient_current(const em_solution *solution, int wave, int count, const int64_t *triangles,
                         em_series **series);

void em_series_destroy(em_series **series);

#endif

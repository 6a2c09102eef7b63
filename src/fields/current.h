/* The history of the current on chosen triangles, at every step. */
#ifndef EM_CURRENT_H
#define EM_CURRENT_H

#include "fields/series.h"
#include "fields/solution.h"

/** Collective. Columns: time, J at the triangle's centroid. */
int em_current_history(const em_solution *solution, int wave, int count, const int64_t *triangles,
                       em_series **series);

#endif

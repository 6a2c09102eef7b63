/* Histories of the fields, at the times of a run's steps. */
#ifndef EM_TRANSIENT_H
#define EM_TRANSIENT_H

#include "fields/series.h"
#include "fields/solution.h"

/** Collective. Columns: time, scattered E and H, total E and H. */
int em_transient_probes(const em_solution *solution, int wave, int count, const vec3 *points,
                        em_series **series);

/**
 * Collective. Columns: t - r / c, the scattered r E_theta and r E_phi, and the same with a dipole's own
 * radiation added. `angles` [count] holds theta and phi in degrees.
 */
int em_transient_far_field(const em_solution *solution, int wave, int count, const double (*angles)[2],
                           em_series **series);

#endif

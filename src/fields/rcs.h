/* Radar cross sections in square metres, as pairs: the scattered field's theta and phi parts. */
#ifndef EM_RCS_H
#define EM_RCS_H

#include "fields/solution.h"

/** The frequencies in Hz that both the pulse and the stored current cover, and where all waves' RCS is right.
 */
int em_rcs_band(const em_solution *solution, double *low, double *high);

/** Collective. Fills `rcs` [frequency][direction][2]. `angles` [direction] holds theta and phi in degrees. */
int em_rcs_bistatic(em_solution *solution, int wave, int frequencies, const double *frequency, int directions,
                    const double (*angles)[2], double *rcs);

/** Collective. Fills `rcs` [wave][frequency][2], with NaN for the waves that the run has not begun. */
int em_rcs_monostatic(em_solution *solution, int frequencies, const double *frequency, double *rcs);

#endif

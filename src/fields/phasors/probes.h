/* The fields at points as phasors, and the shielding there. */
#ifndef EM_PHASOR_PROBES_H
#define EM_PHASOR_PROBES_H

#include "fields/solution.h"

/**
 * Collective. Fills `fields` [frequency][point][12] with the scattered E and H, then the total ones, and
 * `shielding` [frequency][point][2] with the incident over the total E, and H, in dB.
 */
int em_probe_phasors(em_solution *solution, int wave, int frequencies, const double *frequency, int count,
                     const vec3 *points, double complex *fields, double *shielding);

#endif

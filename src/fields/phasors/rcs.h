/* Scattering amplitudes in metres, and radar cross sections in square metres, as pairs of parts. */
#ifndef EM_RCS_H
#define EM_RCS_H

#include "fields/solution.h"

/** Refuses a run that has no plane wave. */
int em_check_plane_wave(const em_solution *solution, const char *what);

/**
 * Collective. Fills `amplitudes` [frequency][direction][2] with the parts in an echomot_basis. `angles`
 * [direction] holds theta and phi in degrees.
 */
int em_amplitudes_bistatic(em_solution *solution, int wave, int basis, int frequencies,
                           const double *frequency, int directions, const double (*angles)[2],
                           double complex *amplitudes);

/** Collective. Fills `amplitudes` [wave][frequency][2], with NaN for the waves that the run has not begun. */
int em_amplitudes_monostatic(em_solution *solution, int basis, int frequencies, const double *frequency,
                             double complex *amplitudes);

/** Collective. The squared magnitudes of those, for the theta and phi parts. */
int em_rcs_bistatic(em_solution *solution, int wave, int frequencies, const double *frequency, int directions,
                    const double (*angles)[2], double *rcs);
int em_rcs_monostatic(em_solution *solution, int frequencies, const double *frequency, double *rcs);

#endif

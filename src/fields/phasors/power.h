/* Where the power goes: total cross sections under a plane wave, and the gain of an antenna. */
#ifndef EM_PHASOR_POWER_H
#define EM_PHASOR_POWER_H

#include "fields/solution.h"

/** Collective. Fills `sections` [frequency][3] with the scattered, absorbed and extinct ones. */
int em_cross_sections(em_solution *solution, int wave, int frequencies, const double *frequency,
                      double *sections);

/** Collective. Fills `pattern` [frequency][direction][5], as echomot_result_pattern does. */
int em_pattern(em_solution *solution, int wave, int basis, int frequencies, const double *frequency,
               int directions, const double (*angles)[2], double *pattern);

#endif

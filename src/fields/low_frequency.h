/*
 * The lowest frequency at which a run's RCS is right; doc/theory.md, "Low frequencies". The echo fades as the
 * frequency falls, and what is left of the current at the run's end does not. Not collective.
 */
#ifndef EM_LOW_FREQUENCY_H
#define EM_LOW_FREQUENCY_H

#include "fields/solution.h"

/** In Hz. No wave's lowest good frequency is above this, so higher frequencies need no check. */
double em_low_frequency_ceiling(const em_solution *solution);

/**
 * In Hz, for the marched waves first, first + stride, ...: the highest of their lowest good
 * frequencies, rounded up to two digits. Waves that the run has not begun are left out.
 */
int em_low_frequency_limit(const em_solution *solution, int first, int stride, double *limit);

#endif

/* Touchstone files of S parameters. */
#ifndef EM_TOUCHSTONE_H
#define EM_TOUCHSTONE_H

#include "fields/solution.h"

/** Collective. Rank 0 writes version 1 of the format, with each frequency once and in ascending order. */
int em_touchstone_write(em_solution *solution, int frequencies, const double *frequency, const char *path);

#endif

/* Time histories under a circularly polarised wave, from those under two linear ones. */
#ifndef EM_CIRCULAR_H
#define EM_CIRCULAR_H

#include "fields/series.h"
#include "fields/solution.h"

/** Collective. The histories at `count` observers for one term of an em_mix. */
typedef int em_linear_history(const em_solution *solution, int wave, int count, const void *observers,
                              em_series **series);

/** Collective. The same for one of the case's waves. */
int em_mixed_history(const em_solution *solution, int wave, em_linear_history *linear, int count,
                     const void *observers, em_series **series);

#endif

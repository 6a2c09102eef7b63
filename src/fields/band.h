/* The frequencies at which a result gives phasors. */
#ifndef EM_BAND_H
#define EM_BAND_H

#include "fields/solution.h"

/** In Hz: what both the pulse and the stored current cover, and where all plane waves' echoes are right. */
int em_band_of(const em_solution *solution, double *low, double *high);

/**
 * Collective. Refuses frequencies outside the band, and a wave that the run has not begun. Warns, once, of a
 * mesh that is too coarse and of a current that had not died away. `what` names the answer: "the RCS".
 */
int em_band_check(em_solution *solution, int wave, int frequencies, const double *frequency,
                  const char *what);

/** The last of those warnings, for any wave that has been begun. */
void em_band_warn_of_decay(em_solution *solution, int wave, const char *what);

#endif

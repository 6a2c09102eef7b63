/* How far two results of one problem differ. */
#ifndef EM_API_CHANGE_H
#define EM_API_CHANGE_H

#include "echomot.h"

/** Collective. Refuses the frequencies at which echomot_result_change could not compare this result. */
int em_change_check_frequencies(echomot_result *result, int count, const double *frequencies);

#endif

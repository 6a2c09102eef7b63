/* How large an error a level's orders leave in J; doc/theory.md, "Choosing the orders". */
#ifndef EM_ORDERS_H
#define EM_ORDERS_H

#include "far/scheme.h"

enum { EM_BAND_BINS = 96 };

/** How the square of the current is spread over angular frequency, in the solver's units. The shares sum
 * to 1. */
typedef struct {
    double omega[EM_BAND_BINS], share[EM_BAND_BINS];
} em_band;

/** The square of the relative error in J that one level adds, as fitted to the worst of the bodies tried. */
double em_level_error2(const em_band *band, const em_far_scheme *scheme, int depth);

/** With fewer nodes in time than in space, aliased frequencies grow. */
static inline int em_least_time_order(int space_order)
{
    return space_order;
}

#endif

/*
 * The error model: the estimated error in J from a level's interpolation orders; doc/theory.md, "Choosing the
 * orders".
 */
#ifndef EM_ORDERS_H
#define EM_ORDERS_H

#include "far/scheme.h"

enum { EM_BAND_BINS = 96 };

/** What the error depends on, besides the scheme. */
typedef struct {
    double omega[EM_BAND_BINS]; /* angular frequencies, in the solver's units */
    double share[EM_BAND_BINS]; /* of the square of the current; they sum to 1 */
    double aligned;             /* the share of the body's area that faces along an axis */
} em_error_model;

/** The square of the relative error in J that one level adds, as fitted to the worst of the bodies tried. */
double em_level_error2(const em_error_model *model, const em_far_scheme *scheme, int depth);

/**
 * The range of time orders that is stable with a space order. Below it, aliasing in time makes the march
 * grow. Above it, the time nodes pass frequencies that the space nodes do not resolve.
 */
static inline int em_least_time_order(int space_order)
{
    return space_order;
}

static inline int em_most_time_order(int space_order)
{
    return 1 + 4 * (space_order - 1) / 3;
}

/**
 * The passes of smoothing on a level. The top level needs them most, for its long distances, and its kernel
 * already spans all lags, so they cost almost nothing. Other levels take one, except at time order 3, where
 * the delay leaves little room for the filter and its extra lags cost most.
 */
static inline int em_smoothings(const em_far_level *level, bool is_top)
{
    return is_top ? EM_MOST_SMOOTHINGS : level->time_order > EM_MIN_ORDER;
}

#endif

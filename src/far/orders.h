/* How large an error a level's orders leave in J; doc/theory.md, "Choosing the orders". */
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
 * The orders in time that are stable with an order in space. With fewer nodes, aliasing in time grows; with
 * more, frequencies pass that the nodes in space do not resolve.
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
 * The top's long distances need smoothing most, and its dense kernel has it for nothing. Two nodes to an
 * interval leave little room for it and pay most.
 */
static inline int em_smoothings(const em_far_level *level, bool is_top)
{
    return is_top ? EM_MOST_SMOOTHINGS : level->time_order > EM_MIN_ORDER;
}

#endif

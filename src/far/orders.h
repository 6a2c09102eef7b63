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
    double band_top;            /* the angular frequency at the top of the band */
    double aligned;             /* the share of the body's area that faces along an axis */
    double sensitivity;         /* by which gaps and wires multiply every error; at least 1 */
    double damping;             /* the rms over the area of the factor on the charge damper */
    double nyquist;             /* the Nyquist damper's error in J at a resistance of 1 */
    double sweep;               /* the error of an interpolated sweep, or 0 */
} em_error_model;

/** The factor on each cause of error. Until it saturates, the squared error is linear in their squares. */
typedef struct {
    double still3, still4;   /* the variation of 1 / r across a cell, with interpolants of order 3 and 4 */
    double moving3, moving4; /* the wave across the nodes, likewise */
    double time2, time3;     /* the nodes in time, by the power of the phase */
    double smoothing;        /* for each unit of it */
    double damper;           /* the charge damper */
} em_error_constants;

extern const em_error_constants EM_ERROR_CONSTANTS;

/** The charge damper's coefficient that a level calls for on a single sheet, where the EFIE acts alone. */
double em_level_charge_damping(const em_far_level *level);

/** The Nyquist damper's resistance that the leaves call for, likewise. A wider near field needs less. */
static inline double em_level_nyquist_damping(const em_far_level *leaves)
{
    return 0.25 / leaves->steps;
}

/** The square of the relative error in J that one level adds, as fitted to the worst of the bodies tried. */
double em_level_error2(const em_error_model *model, const em_far_scheme *scheme, int depth);

/** The same with other constants, which is how they are fitted. */
double em_level_error2_at(const em_error_constants *c, const em_error_model *model,
                          const em_far_scheme *scheme, int depth);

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
 * A level's smoothing. The top level needs it most, for its long distances, and its kernel already spans all
 * lags, so it costs little. Other levels take the shortest filter, except at time order 3, where the delay
 * leaves little room for it and its extra lags cost most.
 */
static inline int em_smoothing(const em_far_level *level, bool is_top, bool sharply)
{
    return is_top ? (sharply ? EM_LONGEST_SMOOTHING : 4) : level->time_order > EM_MIN_ORDER ? 2 : 0;
}

#endif

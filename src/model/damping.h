/*
 * The dampers: passive surface impedances that act outside the pulse's band, where the EFIE has modes that
 * hardly radiate and that any error would make grow; doc/theory.md, "Stability". Each adds to the equation
 *
 *     sum over the triangles T of  coefficient_T  <f, (1 - z^-1) / dt  Z(z) J>_T
 *
 * where z^-1 is a delay of one step, and the real part of Z is nowhere negative on the unit circle. The
 * integral takes the rule of EM_DAMPER_POINTS points. Where a point faces another triangle across a small
 * gap, a damper takes a weighted mean of the two currents. Opposite currents there have so little impedance
 * that it would otherwise outweigh it.
 */
#ifndef EM_DAMPING_H
#define EM_DAMPING_H

#include "model/surface.h"

typedef enum {
    EM_CHARGE_DAMPER,  /* on div J, above the band */
    EM_NYQUIST_DAMPER, /* on J, at half the sampling rate */
    EM_LOOP_DAMPER,    /* on J, below the band, once the pulse has passed */
    EM_DAMPERS
} em_damper;

enum { EM_MAX_DAMPER_TAPS = 257, EM_DAMPER_POINTS = 3 };

/** (1 - z^-1) / dt Z(z), as a finite filter. Of its output x, the low-passed part y is taken off again. */
typedef struct {
    int taps;                          /* 0: this damper is off */
    double tap[EM_MAX_DAMPER_TAPS];    /* by lag; those from lag 1 on are used in single precision */
    double lowpass_gain, lowpass_rate; /* each step, y += rate (gain x - y) */
} em_damper_filter;

/** A point of the triangle `owner`, and the triangle that lies `gap` along its normal from there. */
typedef struct {
    em_global owner, other;
    int point;
    float gap;
} em_facing;

typedef struct {
    em_damper_filter filter[EM_DAMPERS];
    float (*coefficient)[EM_DAMPERS]; /* by triangle */
    double widest_gap;                /* across which the fast method's dampers couple triangles */
    bool noisy_loops;                 /* so that the near field must be summed in double precision */
    em_global *facing_start;          /* [triangle + 1] */
    em_facing *facing;                /* each is listed under both its triangles */
} em_damping;

/** `damping` may be NULL. */
static inline bool em_has_noisy_loops(const em_damping *damping)
{
    return damping && damping->noisy_loops;
}

/** The inductance of the loop current round a vertex of triangles like this one. */
static inline double em_loop_inductance(const em_triangle *shape)
{
    return 0.17 * em_triangle_altitude(shape);
}

/**
 * How much a damper sees of opposite currents on a triangle and one that it faces, from 0 to 1. The far field
 * sees them in proportion to the gap. Their inductance is half the gap, which the loop damper must match.
 */
static inline double em_damper_opposite_share(const em_damping *damping, em_damper damper,
                                              const em_triangle *shape, double gap)
{
    return fmin(1, damper == EM_LOOP_DAMPER ? sqrt(gap / (2 * em_loop_inductance(shape)))
                                            : gap / damping->widest_gap);
}

/** A resistance of 1 from `cutoff` radians a step to 1.5 times that, and next to none below half of it. */
void em_charge_damper_filter(double step, double cutoff, em_damper_filter *filter);

/** A resistance of 1 at half the sampling rate, and next to none elsewhere. Its inductance falls as 1 / lags.
 */
void em_nyquist_damper_filter(double step, int lags, em_damper_filter *filter);

/** Under which a loop of unit inductance dies away as exp(-rate b), without overshoot. */
void em_loop_damper_filter(double step, double rate, em_damper_filter *filter);

/**
 * How far the loop damper is on, from 0 to 1, so many steps after the pulse has passed. Under the pulse a
 * loop may carry a real steady current; afterwards it cannot, since its flux is zero again.
 */
static inline double em_loop_damper_share(const em_damper_filter *filter, int steps_after)
{
    const double x = fmax(0, fmin(1, steps_after * filter->lowpass_rate));
    return x * x * (3 - 2 * x);
}

#endif

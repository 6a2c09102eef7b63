/*
 * An interpolated sweep: a few of the listed waves are marched, and each of the others is a sum of those,
 * delayed and weighted; doc/theory.md, "Sweeps". Nothing here is collective.
 */
#ifndef EM_SWEEP_H
#define EM_SWEEP_H

#include "incident/incident.h"

/** All zero if every wave is marched. */
typedef struct {
    int listed, marched;
    int *numbers;   /* of the marched waves, ascending */
    float *weights; /* [listed][marched] */
} em_sweep;

/** The share of the tolerance that the interpolation may use. Errors add as a root sum of squares. */
static const double EM_SWEEP_SHARE = 0.2;

/** Chooses the waves to march, for an error in J of about EM_SWEEP_SHARE times the tolerance. */
int em_sweep_choose(const em_incident *incident, const em_mesh *mesh, double tolerance, em_pool *pool,
                    em_sweep *sweep);

/** A quick estimate of how many that would be, and seldom too few. */
int em_sweep_estimate(const em_incident_options *options, const em_incident *incident, const em_mesh *mesh);

/** The seconds by which a marched wave's current is delayed in the sum for a listed wave. */
double em_sweep_delay(const em_incident *incident, const em_mesh *mesh, int listed, int marched);

static inline int em_sweep_number(const em_sweep *sweep, int index)
{
    return sweep->numbers ? sweep->numbers[index] : index;
}

#endif

/* The choice of the dampers' filters, and of their strengths on each triangle; doc/theory.md, "Stability". */
#ifndef EM_PLAN_DAMPING_H
#define EM_PLAN_DAMPING_H

#include "far/orders.h"
#include "model/damping.h"
#include "model/mfie_weights.h"

typedef struct {
    double factor;     /* on all dampers */
    double tolerance;  /* of the fast method */
    double wavenumber; /* at the top of the band */
    const em_mfie_weights *weights;
    double pulse_steps; /* for which the loop damper stays off; infinite under a step */
} em_damping_request;

/** Tells an error model how much the dampers will act on this body. */
void em_plan_damping_error(const em_surface *surface, double step, em_damping_request request,
                           em_error_model *model);

/** The dampers live in `pool`. */
int em_plan_damping(const em_octree *tree, const em_far_scheme *scheme, em_damping_request request,
                    em_pool *pool, em_damping **damping);

#endif

/* The choice of the equation, and of the direct or the fast method with its tree and orders. */
#ifndef EM_PLAN_METHOD_H
#define EM_PLAN_METHOD_H

#include "case/case.h"
#include "far/orders.h"
#include "model/mfie_weights.h"
#include "plan/cost/work_counts.h"

/** All that the current depends on, apart from the mesh and the incident field. In the solver's units. */
typedef struct {
    em_pool pool;
    em_mfie_weights weights;
    double damping; /* the factor on the dampers; 0: there are none */
    em_near_options near;
    em_far_scheme far;
    em_octree *tree;            /* of depth 0 for the direct method */
    double error;               /* the estimate of the fast method's relative error in J */
    em_error_model model;       /* from which it comes */
    const char *direct_because; /* why the fast method was ruled out, or NULL */
    em_work_counts counts;      /* of the whole job */
} em_plan_method;

/**
 * Chooses the cheapest method that meets the options, for a run of `steps` steps of length `step` under a
 * pulse that lasts `pulse_steps`, and warns of options that may be unstable. `method` starts as {0} and
 * points to `surface`. Free it even on failure.
 */
int em_plan_method_choose(const em_solver_options *options, const em_surface *surface,
                          const em_error_model *model, double step, double steps, double pulse_steps,
                          em_plan_method *method);
void em_plan_method_free(em_plan_method *method);

/** Collective. Gives rank 0's method to the other ranks, in place of what they hold. Free it even on failure.
 */
int em_plan_method_replicate(const em_replicator *to, const em_surface *surface, em_plan_method *method);

static inline bool em_plan_method_is_fast(const em_plan_method *method)
{
    return method->tree->depth > 0;
}

/** Why the fast method cannot run this case, or NULL if it can. */
const char *em_plan_why_not_fmm(const em_solver_options *options);

#endif

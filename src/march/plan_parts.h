/* What a plan holds, in the solver's units, and what the planner's files call in each other. */
#ifndef EM_PLAN_PARTS_H
#define EM_PLAN_PARTS_H

#include "far/orders.h"
#include "far/scheme.h"
#include "march/plan.h"
#include "march/plan_forecast.h"
#include "march/tester.h"
#include "near/fill.h"
#include "tree/partition.h"

struct em_plan {
    em_pool pool;
    em_plan_outline outline;
    const em_case *spec;
    const em_incident *incident;
    em_resources resources;
    em_surface surface;
    em_units units;
    em_global solid_triangles; /* those that bound a solid */
    em_near_options near;
    em_far_scheme far;
    em_octree *tree;
    em_rows *rows;
    em_partition *partition;
    double error;               /* that the fast method is expected to stay within */
    const char *direct_because; /* what barred the fast method, or NULL */
    em_census census;           /* of the whole */
    em_forecast *forecasts;     /* by rank */
};

/* ---- plan_step.c ---- */

/** Sets the outline's step and transit, and warns if the step or the mesh is too coarse for the pulse. */
int em_plan_choose_step(em_plan *plan);

/* ---- plan_spectrum.c ---- */

/** What the fast method's error depends on in this pulse and this body. */
em_error_model em_plan_error_model(const em_plan *plan);

/* ---- plan_method.c ---- */

/**
 * Sets the equation, the tree and the orders that are cheapest for a run of so many steps, and the census.
 */
int em_plan_choose_method(em_plan *plan, double steps);

/** Why the fast method cannot run this case, or NULL. */
const char *em_plan_bar_to_fmm(const em_plan *plan);

/* ---- plan_memory.c ---- */

/** Makes each rank's forecast, and chooses how many waves are marched together. */
int em_plan_fit_ranks(em_plan *plan);

/** The most memory that any rank is expected to need. */
double em_plan_peak_bytes(const em_plan *plan, int wave_block);

/* ---- plan_record.c ---- */

uint64_t em_plan_checksum(const em_plan *plan);

#endif

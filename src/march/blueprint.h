/* What a plan holds, for the planner and the march. Lengths and times are in the solver's units. */
#ifndef EM_BLUEPRINT_H
#define EM_BLUEPRINT_H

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

/** The most memory that any rank is expected to need. */
double em_plan_peak_bytes(const em_plan *plan, int wave_block);

#endif

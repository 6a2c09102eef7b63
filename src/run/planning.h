/* A run's plan, its length and the shape of its result: chosen anew, or taken from the run that it resumes.
 */
#ifndef EM_RUN_PLANNING_H
#define EM_RUN_PLANNING_H

#include "run/inputs.h"
#include "run/length.h"
#include "store/output.h"
#include "store/summary.h"

/** Read-only once it is made. */
typedef struct {
    em_pool pool;
    em_case planned; /* what the planner got: the case, and on a restart the earlier step, tree and orders */
    em_case
        resolved; /* what the result records: the user's case, with time.step and output.every filled in */
    em_plan *plan;
    em_run_length length;
    em_output_spec output;
} em_run_plan;

/**
 * Collective, and touches no file. Plans `spec`, which is the inputs' case or a copy with other solver
 * options; what it points to must outlive the plan, as must the result's `path`. Unless `earlier` is NULL,
 * follows the plan of that result, and refuses one of another case or mesh. Destroy the plan even on failure.
 */
int em_run_plan_create(const em_run_inputs *inputs, const em_case *spec, em_resources resources,
                       const char *path, const em_summary *earlier, em_run_plan **plan);
void em_run_plan_destroy(em_run_plan **plan);

#endif

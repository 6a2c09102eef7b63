/* The head of a run's log, which is all that a dry run prints. */
#ifndef EM_RUN_DESCRIBE_H
#define EM_RUN_DESCRIBE_H

#include "run/planning.h"

/** Not collective. Prints the case, the mesh, the plan and the result's size. Accepts a NULL stream. */
int em_run_describe(const em_run_plan *plan, const em_output *output, FILE *stream);

#endif

/* A plan as a result file records it, so that a restart follows it whatever the planner would now choose. */
#ifndef EM_PLAN_RECORD_H
#define EM_PLAN_RECORD_H

#include "plan/method.h"

/** Of the tree and the orders; the same on any number of ranks. */
uint64_t em_plan_checksum(const em_plan_method *method);

/**
 * Appends to a case's text a comment with how often the run has re-planned, if at all, and with the [solver]
 * keys that would force the same method.
 */
int em_plan_comment(const em_plan_method *method, const em_solver_options *options, em_pool *pool,
                    const char *case_text, char **commented);

/** Sets the options from the comment in such a text. One that gives no damping is of a run that had none. */
int em_plan_recall(const char *case_text, em_solver_options *options);

#endif

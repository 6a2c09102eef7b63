/* The plan in the log and in a dry run. */
#ifndef EM_PLAN_PRINT_H
#define EM_PLAN_PRINT_H

#include "plan/plan.h"

/** Prints the tree, the orders, and the predicted memory, time and balance. Accepts a NULL stream. */
void em_plan_print(const em_plan *plan, FILE *stream);

#endif

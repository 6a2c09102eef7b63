/* What a run does about a current that grows: the safety net, and the messages. Not collective. */
#ifndef EM_RUN_GROWTH_H
#define EM_RUN_GROWTH_H

#include "run/block.h"

/**
 * If the run may try again, says so and gives true. `safer` is then the user's case `given` with more
 * damping, for which the planner also raises the orders.
 */
bool em_growth_replan(const em_block *block, em_block_health health, const em_case *given, em_case *safer);

/** Warns of a creeping current. */
void em_growth_warn(const em_block *block, int wave);

/** Gives ECHOMOT_ERR_SOLVER, with the likely cause. */
int em_growth_fail(const em_block *block, em_block_health health);

#endif

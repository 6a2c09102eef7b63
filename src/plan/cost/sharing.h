/* How the ranks share a run: in how many wave groups, how many waves each marches at a time, and with which
 * form of the top convolution. */
#ifndef EM_PLAN_SHARING_H
#define EM_PLAN_SHARING_H

#include "plan/cost/memory.h"

typedef struct {
    const em_solver_options *options;
    int ranks, threads, waves, steps;
    double bytes_per_rank;
} em_sharing_problem;

typedef struct {
    int groups, wave_block;  /* the block is that of all groups together */
    em_partition *partition; /* among one group's ranks */
    em_plan_costs costs;
} em_sharing;

/** Sets method->far.lean_top. The costs live in `pool`. The caller destroys the partition, even on failure.
 */
int em_plan_sharing(const em_sharing_problem *problem, em_plan_method *method, const em_rows *rows,
                    em_pool *pool, em_sharing *sharing);

/** On one core of the reference machine for each rank, without the network. */
double em_plan_core_seconds(const em_plan_costs *costs, int groups, int wave_block, int waves, int steps);

#endif

/* Each rank's predicted cost, and how many waves fit in its memory at a time. */
#ifndef EM_PLAN_MEMORY_H
#define EM_PLAN_MEMORY_H

#include "plan/cost/cost_model.h"
#include "plan/method.h"

/** A block of waves may fill this share of a rank's memory. */
static const double EM_BLOCK_MEMORY = 0.7;

typedef struct {
    int ranks;
    em_rank_cost *of_rank;
} em_plan_costs;

/** Applies the cost model to each rank of the partition. The costs live in `pool`. */
int em_plan_predict_costs(const em_plan_method *method, const em_partition *partition, int threads,
                          em_pool *pool, em_plan_costs *costs);

/** The most memory that any rank is expected to need, with so many waves marched together. */
double em_plan_peak_bytes(const em_plan_costs *costs, int wave_block);

/** How many of the waves to march together. */
int em_plan_choose_wave_block(const em_plan_costs *costs, int waves, double bytes_per_rank);

#endif

#include "plan/memory.h"

/* More than 16 waves at a time are no faster. A block may fill this share of a rank's memory. */
enum { MOST_WAVES = 16 };
static const double BLOCK_MEMORY = 0.7;

int em_plan_predict_costs(const em_plan_method *method, const em_partition *partition, int threads,
                          em_pool *pool, em_plan_costs *costs)
{
    costs->ranks = partition->ranks;
    em_global *near;
    TRY(EM_ALLOC(pool, costs->of_rank, costs->ranks));
    TRY(EM_ALLOC(pool, near, method->tree->surface->mesh->triangle_count));
    em_partition_near_counts(method->tree, near);
    int status = ECHOMOT_OK;
#pragma omp parallel for schedule(dynamic) reduction(max : status)
    for (int rank = 0; rank < costs->ranks; rank++) {
        em_work_counts counts;
        status = em_max(status, em_work_counts_of_rank(partition, &method->counts, near, rank, &counts));
        costs->of_rank[rank] = em_cost_model_predict(&counts, &method->far, threads);
    }
    em_pool_release(pool, near);
    return status;
}

double em_plan_peak_bytes(const em_plan_costs *costs, int wave_block)
{
    double most = 0;
    for (int rank = 0; rank < costs->ranks; rank++)
        most = fmax(most, em_cost_model_peak_bytes(&costs->of_rank[rank], wave_block));
    return most;
}

/* Finds the largest block that fits, then shrinks it as far as the number of blocks stays the same. */
int em_plan_choose_wave_block(const em_plan_costs *costs, int waves, double bytes_per_rank)
{
    int block = em_min(waves, MOST_WAVES);
    while (block > 1 && em_plan_peak_bytes(costs, block) > BLOCK_MEMORY * bytes_per_rank)
        block--;
    return em_divide_up(waves, em_divide_up(waves, block));
}

#include "plan/cost/memory.h"

/* More than 16 waves at a time are no faster. */
enum { MOST_WAVES = 16 };

/*
 * A block shares the reading of the matrices, but each wave has its own far field. Where a wave's memory is
 * many times theirs, it is no faster for that: so a block's waves take at most about this many times the
 * rest.
 */
static const double MOST_OVER_SHARED = 4, SMALL_BLOCK_BYTES = 4e9;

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
    const em_footprint *memory = &costs->of_rank[0].memory;
    block = (int)fmin(block,
                      ceil(fmax(SMALL_BLOCK_BYTES, MOST_OVER_SHARED * memory->shared) / (memory->wave + 1)));
    while (block > 1 && em_plan_peak_bytes(costs, block) > EM_BLOCK_MEMORY * bytes_per_rank)
        block--;
    return em_divide_up(waves, em_divide_up(waves, block));
}

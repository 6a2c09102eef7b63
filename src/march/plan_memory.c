/* Fitting a run into the ranks' memory. */
#include "march/plan_parts.h"

/* More waves at a time gain nothing, and a block leaves some memory free. */
enum { MOST_WAVES = 16 };
static const double BLOCK_MEMORY = 0.7;

static int forecast_ranks(em_plan *plan, em_pool *scratch)
{
    const int ranks = plan->resources.ranks;
    em_global *near;
    TRY(EM_ALLOC(scratch, near, plan->surface.mesh->triangle_count));
    TRY(EM_ALLOC(&plan->pool, plan->forecasts, ranks));
    em_partition_near_counts(plan->tree, near);
    int status = ECHOMOT_OK;
#pragma omp parallel for schedule(dynamic) reduction(max : status)
    for (int rank = 0; rank < ranks; rank++) {
        em_census census;
        status = em_max(status, em_census_of_rank(plan->partition, &plan->census, near, rank, &census));
        plan->forecasts[rank] = em_forecast_of(&census, &plan->far, plan->resources.threads);
    }
    return status;
}

double em_plan_peak_bytes(const em_plan *plan, int wave_block)
{
    double most = 0;
    for (int rank = 0; rank < plan->resources.ranks; rank++)
        most = fmax(most, em_forecast_peak_bytes(&plan->forecasts[rank], wave_block));
    return most;
}

/* The largest block that fits, and then the smallest that needs no more blocks. */
static int choose_block(const em_plan *plan)
{
    const int waves = em_incident_wave_count(plan->incident);
    if (plan->spec->solver.wave_block > 0)
        return em_min(waves, plan->spec->solver.wave_block);
    int block = em_min(waves, MOST_WAVES);
    while (block > 1 && em_plan_peak_bytes(plan, block) > BLOCK_MEMORY * plan->resources.bytes_per_rank)
        block--;
    return em_divide_up(waves, em_divide_up(waves, block));
}

int em_plan_fit_ranks(em_plan *plan)
{
    em_pool scratch = {0};
    const int status = forecast_ranks(plan, &scratch);
    em_pool_free(&scratch);
    TRY(status);
    plan->outline.wave_block = choose_block(plan);
    return ECHOMOT_OK;
}

int em_plan_check_memory(const em_plan *plan)
{
    const double needed = em_plan_peak_bytes(plan, plan->outline.wave_block);
    if (needed <= plan->resources.bytes_per_rank)
        return ECHOMOT_OK;
    const char *advice = plan->outline.wave_block > 1 ? "lower solver.wave_block"
                         : plan->spec->solver.order && plan->outline.fast
                             ? "set a solver.tolerance instead of solver.order"
                         : plan->outline.fast ? "raise solver.tolerance"
                         : plan->spec->solver.method == EM_METHOD_DIRECT && !em_plan_bar_to_fmm(plan)
                             ? "set solver.method = auto"
                             : "use a longer time.step";
    return em_fail(ECHOMOT_ERR_MEMORY,
                   "the run needs about %.3g GB of memory on its largest rank, which has %.3g GB "
                   "(solver.memory); spread it over more nodes, coarsen the mesh, or %s",
                   1e-9 * needed, 1e-9 * plan->resources.bytes_per_rank, advice);
}

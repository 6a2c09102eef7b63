#include "plan/cost/sharing.h"

/*
 * A plain cluster's network: the seconds for a byte and for a message, and the rounds of messages in a step,
 * most of which are the solve's reductions.
 */
static const double BYTE_SECONDS = 3e-10, MESSAGE_SECONDS = 3e-6, ROUNDS = 16;

/* Each group fills its own matrices, so more groups are taken only if they save this share of the time. */
static const double LEAST_GAIN = 0.05;

/* A job of fewer bytes than this keeps the spectral form of the top. */
static const double SPECTRAL_BELOW = 1e9;

double em_plan_core_seconds(const em_plan_costs *costs, int groups, int wave_block, int waves, int steps)
{
    const int each = em_divide_up(wave_block, groups);
    const int marched = waves / wave_block * each + em_divide_up(waves % wave_block, groups);
    double most = 0;
    for (const em_rank_cost *f = costs->of_rank; f < costs->of_rank + costs->ranks; f++)
        most = fmax(most, f->setup_seconds + (double)marched * steps * em_cost_model_wave_seconds(f, each));
    return most;
}

static double network_seconds(const em_sharing_problem *problem, const em_sharing *s)
{
    double bytes = 0;
    for (const em_rank_cost *f = s->costs.of_rank; f < s->costs.of_rank + s->costs.ranks; f++) {
        double own = 0;
        for (em_phase phase = 0; phase < EM_PHASE_COUNT; phase++)
            own += f->step[phase].message_bytes;
        bytes = fmax(bytes, own);
    }
    const double each_step = BYTE_SECONDS * bytes * em_divide_up(s->wave_block, s->groups) +
                             MESSAGE_SECONDS * ROUNDS * log2(s->costs.ranks);
    return each_step * problem->steps * em_divide_up(problem->waves, s->wave_block);
}

static int share_among(const em_sharing_problem *problem, const em_plan_method *method, const em_rows *rows,
                       em_pool *pool, em_sharing *s)
{
    TRY(em_partition_create(rows, problem->ranks / s->groups, &s->partition));
    TRY(em_plan_predict_costs(method, s->partition, problem->threads, pool, &s->costs));
    const int given = problem->options->wave_block, each = em_divide_up(problem->waves, s->groups);
    s->wave_block = em_min(
        problem->waves,
        given > 0 ? given : s->groups * em_plan_choose_wave_block(&s->costs, each, problem->bytes_per_rank));
    return ECHOMOT_OK;
}

static double seconds_of(const em_sharing_problem *problem, const em_sharing *s)
{
    return em_plan_core_seconds(&s->costs, s->groups, s->wave_block, problem->waves, problem->steps) /
               problem->threads +
           network_seconds(problem, s);
}

static bool fits(const em_sharing_problem *problem, const em_sharing *s)
{
    return em_plan_peak_bytes(&s->costs, em_divide_up(s->wave_block, s->groups)) <=
           EM_BLOCK_MEMORY * problem->bytes_per_rank;
}

static void swap(em_sharing *a, em_sharing *b)
{
    const em_sharing was = *a;
    *a = *b;
    *b = was;
}

/* The numbers of groups that are tried divide the ranks, and each is at least one and a half times the last.
 */
static int choose_groups(const em_sharing_problem *problem, const em_plan_method *method, const em_rows *rows,
                         em_pool *pool, em_sharing *sharing)
{
    const int given = problem->options->wave_groups, block = problem->options->wave_block;
    if (given > 0 && problem->ranks % given != 0)
        return em_fail(ECHOMOT_ERR_INPUT, "solver.wave_groups = %d does not divide the %d rank%s", given,
                       problem->ranks, problem->ranks > 1 ? "s" : "");
    *sharing = (em_sharing){.groups = em_max(1, given)};
    TRY(share_among(problem, method, rows, pool, sharing));
    const int most =
        given > 0 ? 1 : em_min(problem->ranks, block > 0 ? em_min(block, problem->waves) : problem->waves);
    for (int groups = 2, last = 1; groups <= most; groups++) {
        if (problem->ranks % groups != 0 || 2 * groups < 3 * last)
            continue;
        em_sharing other = {.groups = last = groups};
        const int status = share_among(problem, method, rows, pool, &other);
        const bool has_room = status == ECHOMOT_OK && fits(problem, &other);
        if (has_room && seconds_of(problem, &other) < (1 - LEAST_GAIN) * seconds_of(problem, sharing))
            swap(sharing, &other);
        em_partition_destroy(&other.partition);
        if (!has_room)
            return status;
    }
    return ECHOMOT_OK;
}

/* Halving the memory is worth an eighth more time. Of two forms that do not fit, the smaller is reported. */
static double price_of(const em_sharing_problem *problem, const em_sharing *s)
{
    const double bytes = em_plan_peak_bytes(&s->costs, em_divide_up(s->wave_block, s->groups));
    return seconds_of(problem, s) * pow(bytes, 1.0 / 6) * (bytes > problem->bytes_per_rank ? 1e9 * bytes : 1);
}

int em_plan_sharing(const em_sharing_problem *problem, em_plan_method *method, const em_rows *rows,
                    em_pool *pool, em_sharing *sharing)
{
    method->far.lean_top = false;
    TRY(choose_groups(problem, method, rows, pool, sharing));
    if (!em_plan_method_is_fast(method))
        return ECHOMOT_OK;
    const em_rank_cost whole = em_cost_model_predict(&method->counts, &method->far, 1);
    if (em_cost_model_peak_bytes(&whole, 1) < SPECTRAL_BELOW)
        return ECHOMOT_OK;
    em_sharing other = {0};
    method->far.lean_top = true;
    const int status = choose_groups(problem, method, rows, pool, &other);
    method->far.lean_top = status == ECHOMOT_OK && price_of(problem, &other) < price_of(problem, sharing);
    if (method->far.lean_top)
        swap(sharing, &other);
    em_partition_destroy(&other.partition);
    return status;
}

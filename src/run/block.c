#include "run/block.h"

#include <string.h>

static int allocate(em_block *block)
{
    const int waves = block->plan->outline.wave_block, size = em_run_watch_size(block->length);
    double *states;
    TRY(EM_ALLOC(&block->pool, block->norms, waves));
    TRY(EM_ALLOC(&block->pool, block->monitors, waves));
    TRY(EM_ALLOC(&block->pool, states, (size_t)waves * size));
    for (int w = 0; w < waves; w++)
        block->monitors[w] =
            (em_monitor){.transit = block->length->transit, .state = states + (size_t)w * size};
    return em_recorder_create(block->output, waves, &block->recorder);
}

int em_block_build(em_block *block, const em_plan *plan, const em_run_length *length, em_output *output,
                   em_timers *timers)
{
    *block = (em_block){.plan = plan, .length = length, .output = output, .timers = timers};
    TRY(em_agree(output->comm, allocate(block)));
    em_timers_lap(timers, EM_PHASE_OUTPUT);
    TRY(em_march_create(output->comm, plan, timers, &block->march));
    em_local count;
    const em_global *functions = em_recorder_functions(block->recorder, &count);
    TRY(em_march_add_scatter(block->march, count, functions, &block->to_recorder));
    return em_march_add_scatter(block->march, output->rwgs.count, functions, &block->to_share);
}

void em_block_free(em_block *block)
{
    em_march_destroy(&block->march);
    em_recorder_destroy(&block->recorder);
    em_pool_free(&block->pool);
    *block = (em_block){0};
}

void em_block_begin(em_block *block, int first_wave, int waves, int step)
{
    block->first_wave = first_wave;
    block->waves = waves;
    block->step = step;
    block->is_open = true;
    em_march_begin(block->march, first_wave, waves);
    em_recorder_begin(block->recorder, first_wave, waves, step);
    for (int w = 0; w < waves; w++) {
        em_monitor *monitor = &block->monitors[w];
        monitor->passed = em_plan_pulse_end(block->plan, first_wave + w);
        memset(monitor->trend, 0, sizeof monitor->trend);
        memset(monitor->state, 0, sizeof(double) * em_run_watch_size(block->length));
    }
}

static double *band_state(const em_block *block, int w)
{
    return block->monitors[w].state + em_monitor_size(block->length->transit);
}

int em_block_step(em_block *block, em_block_health *health)
{
    *health = (em_block_health){.verdict = EM_MONITOR_SOUND};
    TRY(em_march_step(block->march, block->norms));
    for (int w = 0; w < block->waves; w++) {
        const em_verdict verdict = em_monitor_add(&block->monitors[w], block->step, block->norms[w]);
        em_settling_add(&block->length->band, band_state(block, w), block->monitors[w].passed, block->step,
                        block->norms[w].sketch);
        if (verdict > health->verdict)
            *health = (em_block_health){verdict, block->first_wave + w};
    }
    if (health->verdict > EM_MONITOR_CREEPING)
        return ECHOMOT_OK;
    em_timers_start(block->timers);
    em_march_read(block->march, block->to_recorder, block->step,
                  em_recorder_slot(block->recorder, block->step));
    TRY(em_recorder_advance(block->recorder));
    block->step++;
    em_timers_lap(block->timers, EM_PHASE_OUTPUT);
    return ECHOMOT_OK;
}

bool em_block_died_away(const em_block *block)
{
    for (int w = 0; w < block->waves; w++)
        if (!em_monitor_died_away(&block->monitors[w], block->step) &&
            !em_settling_is_done(&block->length->band, band_state(block, w)))
            return false;
    return true;
}

int em_block_flush(em_block *block, bool finished)
{
    if (block->step > 0)
        TRY(em_recorder_flush(block->recorder));
    for (int w = 0; w < block->waves; w++)
        block->output->progress[block->first_wave + w] =
            (em_wave_progress){block->step, finished,
                               fmin(em_monitor_residue(&block->monitors[w], block->step),
                                    em_settling_error(&block->length->band, band_state(block, w)))};
    return ECHOMOT_OK;
}

int em_block_commit(em_block *block, bool finished)
{
    TRY(em_block_flush(block, finished));
    return em_output_commit(block->output);
}

int em_block_current(const em_block *block, int wave, double *current)
{
    if (wave < block->first_wave || wave >= block->first_wave + block->waves)
        return em_fail(ECHOMOT_ERR_INPUT, "wave %d is not among those that the latest step marched", wave);
    const em_output *output = block->output;
    const size_t values = 3 * (size_t)output->spec.mesh->triangle_count;
    em_pool pool = {0};
    float *all;
    const int status = em_agree(output->comm, EM_ALLOC(&pool, all, values));
    if (status == ECHOMOT_OK) {
        em_recorder_current(block->recorder, wave - block->first_wave,
                            all + 3 * (size_t)output->triangles.first);
        MPI_Allreduce(MPI_IN_PLACE, all, (int)values, MPI_FLOAT, MPI_SUM, output->comm);
        for (size_t k = 0; k < values; k++)
            current[k] = all[k];
    }
    em_pool_free(&pool);
    return status;
}

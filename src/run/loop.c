#include "run/loop.h"

#include "base/log.h"
#include "run/files/checkpoint.h"
#include "run/files/replaced.h"
#include "run/files/result.h"
#include "run/growth.h"
#include "solve/petsc_options.h"
#include "store/xdmf.h"

#include <omp.h>
#include <unistd.h>

/* Writes the XDMF file and the job's cost, closes the result and unlocks it. */
static int close_result(em_run *run, bool trim)
{
    em_output *output = run->attempt.output;
    em_timers_start(&run->timers);
    if (trim)
        TRY(em_run_result_trim(output));
    if (run->inputs.rank == 0 && em_xdmf_write(output, run->files.names.xdmf) != ECHOMOT_OK)
        em_warn("%s", em_error_message()); /* the result itself is whole */
    em_timers_lap(&run->timers, EM_PHASE_OUTPUT);
    em_job_cost cost = {.threads = run->inputs.resources.threads,
                        .wall_seconds = em_now() - run->clock.born,
                        .wave_steps = run->progress.work};
    em_cost_gather(run->inputs.comm, &run->timers, &cost);
    TRY(em_run_result_close(output, run->attempt.block.march ? &cost : NULL));
    em_run_files_release(&run->files);
    return ECHOMOT_OK;
}

/* Keeps the steps so far for the user to look at, and fails. */
static int give_up(em_run *run, em_block_health health)
{
    em_block *block = &run->attempt.block;
    em_progress_clear(&run->progress);
    if (em_block_commit(block, false) != ECHOMOT_OK || close_result(run, true) != ECHOMOT_OK)
        em_warn("%s", em_error_message());
    return em_growth_fail(block, health);
}

static void show_progress(em_attempt *attempt, em_progress *progress)
{
    const em_block *block = &attempt->block;
    const em_run_length *length = &attempt->plan->length;
    const bool known = length->requested > 0;
    if (!known && block->step >= attempt->likely_steps)
        attempt->likely_steps = em_min(block->step + length->transit, length->most);
    em_position at = {.first_wave = block->first_wave,
                      .waves = block->waves,
                      .wave_count = attempt->output->spec.wave_count,
                      .step = block->step,
                      .steps = attempt->likely_steps,
                      .steps_are_known = known};
    at.work_left =
        (double)em_run_result_waves_left(attempt->output) * at.steps - (double)block->waves * block->step;
    for (int w = 0; w < block->waves; w++)
        at.level = fmax(at.level, em_monitor_level(&block->monitors[w], block->step));
    em_progress_update(progress, &at);
}

static bool block_is_over(const em_attempt *attempt)
{
    const em_run_length *length = &attempt->plan->length;
    return attempt->block.step >= length->most ||
           (length->requested == 0 && em_block_died_away(&attempt->block));
}

static int end_block(em_run *run)
{
    em_block *block = &run->attempt.block;
    em_progress_clear(&run->progress);
    if (run->attempt.plan->length.requested == 0 && !em_block_died_away(block))
        em_warn("the current has not died away in %d steps: the body rings. To go on, use --restart with a "
                "larger time.steps",
                block->step);
    for (int w = 0; w < block->waves; w++)
        if (em_monitor_is_rising(&block->monitors[w]))
            em_growth_warn(block, block->first_wave + w);
    block->is_open = false;
    run->attempt.likely_steps = block->step;
    em_timers_start(&run->timers);
    const int status = em_block_commit(block, true);
    em_timers_lap(&run->timers, EM_PHASE_OUTPUT);
    return status;
}

/* A run that ended at its limit of steps keeps a last checkpoint, so that it can be extended. Others keep
 * none. */
static void settle_checkpoint(em_run *run)
{
    const em_output_options *output = &run->inputs.spec->output;
    const char *path = run->files.names.checkpoint;
    em_block *block = &run->attempt.block;
    if (block->step < run->attempt.plan->length.most ||
        (output->checkpoint_every == 0 && output->checkpoint_minutes == 0)) {
        if (run->inputs.rank == 0)
            unlink(path);
        return;
    }
    em_timers_start(&run->timers);
    if (em_run_checkpoint_write(block, path) != ECHOMOT_OK)
        em_warn("the result is complete, but there is no last checkpoint: %s", em_error_message());
    em_timers_lap(&run->timers, EM_PHASE_CHECKPOINT);
}

static int finish(em_run *run)
{
    const em_output *output = run->attempt.output;
    const bool marched = run->attempt.block.march != NULL;
    if (marched)
        settle_checkpoint(run);
    TRY(close_result(run, true));
    if (run->inputs.rank == 0)
        em_replaced_remove(&run->files.names);
    double residue = 0;
    for (int wave = 0; wave < output->spec.wave_count; wave++)
        residue = fmax(residue, output->progress[wave].residue);
    const bool has_band = run->inputs.spec->incident.min_frequency > 0;
    em_log("%s %s: %d steps, with %s %.1e%s", marched ? "wrote" : "nothing to add to", output->spec.path,
           output->capacity, has_band ? "the band settled to" : "the current at", residue,
           has_band ? "" : " of its peak");
    run->done = true;
    return ECHOMOT_OK;
}

/* Commits the result and writes a checkpoint, if a block is under way. */
static int save(em_run *run)
{
    em_block *block = &run->attempt.block;
    if (!block->is_open)
        return ECHOMOT_OK;
    const double began = em_now();
    em_progress_clear(&run->progress);
    em_timers_start(&run->timers);
    TRY(em_block_commit(block, false));
    TRY(em_run_checkpoint_write(block, run->files.names.checkpoint));
    em_timers_lap(&run->timers, EM_PHASE_CHECKPOINT);
    run->clock.saved_at = run->clock.stepped_at = em_now();
    run->clock.saving_seconds = run->clock.saved_at - began;
    em_log("checkpoint at step %d", block->step);
    return ECHOMOT_OK;
}

/* Writes a checkpoint if one is due, and gives ECHOMOT_STOPPED if the run must end on it. */
static int save_or_stop(em_run *run)
{
    const em_run_inputs *inputs = &run->inputs;
    const em_block *block = &run->attempt.block;
    const double bytes = 4.0 * em_march_horizon(block->march) * block->waves * inputs->mesh->rwg_count;
    const em_stop_decision decision =
        em_stop_decide(inputs->comm, inputs->spec, block->step, bytes, run->stop_wanted, &run->clock);
    if (decision >= EM_SAVE)
        TRY(save(run));
    if (decision <= EM_SAVE)
        return ECHOMOT_OK;
    TRY(close_result(run, false));
    return em_fail(ECHOMOT_STOPPED, "stopped %s, on a checkpoint at step %d; go on with --restart",
                   em_stop_reason(decision), block->step);
}

/* Ends at step 0 of the first block, so that the caller's questions about the block have answers. */
static int start_again(em_run *run, const em_case *safer)
{
    const int status = em_run_start_again(run, safer);
    if (status != ECHOMOT_OK)
        return em_fail(status, "the current grew, and a safer plan failed: %s", em_error_message());
    return em_attempt_begin_block(&run->attempt);
}

static int step(em_run *run)
{
    em_attempt *attempt = &run->attempt;
    const bool is_first = !run->started;
    if (is_first) {
        run->started = true;
        TRY(em_run_start(run));
        if (!attempt->block.march)
            return finish(run);
    }
    if (!attempt->block.is_open)
        TRY(em_attempt_begin_block(attempt));
    if (is_first) {
        em_progress_begin(&run->progress);
        run->clock.saved_at = run->clock.stepped_at = em_now();
    }
    em_block_health health;
    TRY(em_attempt_step(attempt, &health));
    if (health.verdict != EM_MONITOR_SOUND) {
        em_case safer;
        em_progress_clear(&run->progress);
        if (em_growth_replan(&attempt->block, health, run->inputs.spec, &safer))
            return start_again(run, &safer);
        if (health.verdict != EM_MONITOR_CREEPING)
            return give_up(run, health);
        em_growth_warn(&attempt->block, health.wave);
    }
    if (is_first)
        em_petsc_warn_unused(run->option_count, run->options);
    show_progress(attempt, &run->progress);
    if (block_is_over(attempt)) {
        TRY(end_block(run));
        if (em_run_result_waves_left(attempt->output) == 0)
            return finish(run);
    }
    return save_or_stop(run);
}

static void after_failure(em_run *run)
{
    const em_output *output = run->attempt.output;
    em_progress_clear(&run->progress);
    if (run->inputs.rank == 0)
        em_run_files_after_failure(&run->files, run->failure != ECHOMOT_STOPPED &&
                                                    (!output || em_run_result_steps(output) == 0));
    run->failure = em_agree(run->inputs.comm, run->failure);
}

/* Does `action` on the run's own number of threads, and records a failure. */
static int guarded(em_run *run, int (*action)(em_run *))
{
    if (run->failure != ECHOMOT_OK)
        return em_fail(run->failure, "the run has already %s",
                       run->failure == ECHOMOT_STOPPED ? "stopped" : "failed");
    if (run->done)
        return ECHOMOT_OK;
    const int callers_threads = omp_get_max_threads();
    omp_set_num_threads(run->inputs.resources.threads);
    run->failure = action(run);
    omp_set_num_threads(callers_threads);
    if (run->failure != ECHOMOT_OK)
        after_failure(run);
    return run->failure;
}

int em_run_step(em_run *run)
{
    return guarded(run, step);
}

int em_run_save(em_run *run)
{
    return guarded(run, save);
}

/* When a run writes a checkpoint, and when it stops on one: by the clock, a signal or its caller. */
#include "base/log.h"
#include "march/run_parts.h"
#include "march/signals.h"

#include <signal.h>

/* What a rank may want after a step. The ranks agree on the last of these that any of them wants. */
typedef enum { GO_ON, SAVE, STOP_FOR_CLOCK, STOP_FOR_CALLER, STOP_FOR_USR1, STOP_FOR_TERM } wish;

static const char *const REASONS[] = {[STOP_FOR_CLOCK] = "before the wall-time limit",
                                      [STOP_FOR_CALLER] = "on request",
                                      [STOP_FOR_USR1] = "on SIGUSR1",
                                      [STOP_FOR_TERM] = "on SIGTERM"};

int em_run_save_now(em_run *run)
{
    if (!run->block.is_open)
        return ECHOMOT_OK;
    const double began = em_now();
    em_progress_clear(&run->progress);
    em_timers_start(&run->timers);
    TRY(em_run_commit(run, false));
    TRY(em_run_write_checkpoint(run));
    em_timers_lap(&run->timers, EM_PHASE_CHECKPOINT);
    run->saved_at = run->stepped_at = em_now();
    run->saving_seconds = run->saved_at - began;
    em_log("checkpoint at step %d", run->block.step);
    return ECHOMOT_OK;
}

/* How long stopping may take. Until a checkpoint has been timed, assume a slow disk. */
static double seconds_to_stop(const em_run *run)
{
    const double slow_disk = 100e6; /* bytes a second */
    const double bytes = 4.0 * em_march_horizon(run->march) * run->block.waves * run->mesh->rwg_count;
    return 0.5 + 2 * fmax(run->saving_seconds, bytes / slow_disk);
}

static wish agree_on_wish(em_run *run)
{
    const em_output_options *output = &run->spec->output;
    const double now = em_now(), limit = run->spec->wall_limit;
    run->longest_step = fmax(run->longest_step, now - run->stepped_at);
    run->stepped_at = now;
    const int number = em_signals_take();
    int wanted = GO_ON;
    if (number != 0)
        wanted = number == SIGTERM ? STOP_FOR_TERM : STOP_FOR_USR1;
    else if (run->stop_wanted)
        wanted = STOP_FOR_CALLER;
    else if (limit > 0 && now - run->born + 2 * run->longest_step + seconds_to_stop(run) > limit)
        wanted = STOP_FOR_CLOCK;
    else if ((output->checkpoint_every > 0 && run->block.step % output->checkpoint_every == 0) ||
             (output->checkpoint_minutes > 0 && now - run->saved_at >= 60 * output->checkpoint_minutes))
        wanted = SAVE;
    MPI_Allreduce(MPI_IN_PLACE, &wanted, 1, MPI_INT, MPI_MAX, run->comm);
    return (wish)wanted;
}

int em_run_save_or_stop(em_run *run)
{
    const wish wanted = agree_on_wish(run);
    if (wanted >= SAVE)
        TRY(em_run_save_now(run));
    if (wanted <= SAVE)
        return ECHOMOT_OK;
    TRY(em_run_close_result(run, false));
    return em_fail(ECHOMOT_STOPPED, "stopped %s, on a checkpoint at step %d; go on with --restart",
                   REASONS[wanted], run->block.step);
}

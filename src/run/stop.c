#include "run/stop.h"

#include "base/timers.h"
#include "run/host/signals.h"

#include <math.h>
#include <signal.h>

const char *em_stop_reason(em_stop_decision decision)
{
    static const char *const REASONS[] = {[EM_STOP_FOR_CLOCK] = "before the wall-time limit",
                                          [EM_STOP_FOR_CALLER] = "on request",
                                          [EM_STOP_FOR_USR1] = "on SIGUSR1",
                                          [EM_STOP_FOR_TERM] = "on SIGTERM"};
    return REASONS[decision];
}

/* How long stopping may take. Until a checkpoint has been timed, assume a slow disk. */
static double seconds_to_stop(const em_run_clock *clock, double bytes)
{
    const double slow_disk = 100e6; /* bytes a second */
    return 0.5 + 2 * fmax(clock->saving_seconds, bytes / slow_disk);
}

em_stop_decision em_stop_decide(MPI_Comm comm, const em_case *spec, int step, double bytes, bool asked,
                                em_run_clock *clock)
{
    const em_output_options *output = &spec->output;
    const double now = em_now(), limit = spec->wall_limit;
    clock->longest_step = fmax(clock->longest_step, now - clock->stepped_at);
    clock->stepped_at = now;
    const int number = em_signals_take();
    int wanted = EM_GO_ON;
    if (number != 0)
        wanted = number == SIGTERM ? EM_STOP_FOR_TERM : EM_STOP_FOR_USR1;
    else if (asked)
        wanted = EM_STOP_FOR_CALLER;
    else if (limit > 0 && now - clock->born + 2 * clock->longest_step + seconds_to_stop(clock, bytes) > limit)
        wanted = EM_STOP_FOR_CLOCK;
    else if ((output->checkpoint_every > 0 && step % output->checkpoint_every == 0) ||
             (output->checkpoint_minutes > 0 && now - clock->saved_at >= 60 * output->checkpoint_minutes))
        wanted = EM_SAVE;
    MPI_Allreduce(MPI_IN_PLACE, &wanted, 1, MPI_INT, MPI_MAX, comm);
    return (em_stop_decision)wanted;
}

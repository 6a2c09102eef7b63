#include "base/timers.h"

#include "base/system.h"

#include <time.h>

/* The least time between samples of the memory. One after every phase would slow a small run. */
static const double SAMPLING_SECONDS = 0.02;

const char *em_phase_name(em_phase phase)
{
    static const char *const names[EM_PHASE_COUNT] = {
        [EM_PHASE_PLAN] = "mesh and plan",       [EM_PHASE_NEAR_FILL] = "near fill",
        [EM_PHASE_FAR_SETUP] = "far set-up",     [EM_PHASE_SOLVE_SETUP] = "Z1 set-up",
        [EM_PHASE_INCIDENT] = "incident field",  [EM_PHASE_NEAR_MARCH] = "near march",
        [EM_PHASE_SOLVE] = "Z1 solve",           [EM_PHASE_UPWARD] = "P2M and M2M",
        [EM_PHASE_TRANSFORM] = "M2L transforms", [EM_PHASE_M2L] = "M2L products",
        [EM_PHASE_TOP] = "top convolution",      [EM_PHASE_DOWNWARD] = "L2L and L2P",
        [EM_PHASE_EXCHANGE] = "ghost exchange",  [EM_PHASE_OUTPUT] = "output",
        [EM_PHASE_CHECKPOINT] = "checkpoint",
    };
    return names[phase];
}

double em_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void em_timers_start(em_timers *timers)
{
    timers->mark = em_now();
}

void em_timers_lap(em_timers *timers, em_phase phase)
{
    const double now = em_now();
    timers->phase[phase].seconds += now - timers->mark;
    if (now > timers->sampled_at + SAMPLING_SECONDS) {
        timers->peak_bytes = em_peak_memory();
        timers->sampled_at = now;
    }
    timers->phase[phase].peak_bytes = timers->peak_bytes;
    timers->mark = now;
}

/* The length of a run, in steps. Not collective. */
#ifndef EM_RUN_LENGTH_H
#define EM_RUN_LENGTH_H

#include "march/monitor.h"
#include "march/settling.h"
#include "plan/plan.h"

typedef struct {
    int requested; /* time.steps, or 0 to march until the current has died away */
    int expected;  /* the requested steps, or else the planner's estimate */
    int most;      /* the requested steps, or else where the run stops waiting for the current to die away */
    int transit;   /* the steps that light takes to cross the body, and at least 8 */
    em_settling band;
} em_run_length;

/** The numbers that say when a wave is over: the monitor's state, and then the band's. */
static inline int em_run_watch_size(const em_run_length *length)
{
    return em_monitor_size(length->transit) + em_settling_size(&length->band);
}

/** `done` is the most steps that a wave has in the result that is resumed, or 0. */
em_run_length em_run_length_of(const em_plan *plan, int done);

#endif

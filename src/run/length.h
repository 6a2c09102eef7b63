/* The length of a run, in steps. Not collective. */
#ifndef EM_RUN_LENGTH_H
#define EM_RUN_LENGTH_H

#include "plan/plan.h"

typedef struct {
    int requested; /* time.steps, or 0 to march until the current has died away */
    int expected;  /* the requested steps, or else the planner's estimate */
    int most;      /* the requested steps, or else where the run stops waiting for the current to die away */
    int transit;   /* the steps that light takes to cross the body, and at least 8 */
} em_run_length;

/** `done` is the most steps that a wave has in the result that is resumed, or 0. */
em_run_length em_run_length_of(const em_plan *plan, int done);

#endif

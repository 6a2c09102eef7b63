/* When a run writes a checkpoint, and when it stops on one: by the clock, a signal or its caller. */
#ifndef EM_RUN_STOP_H
#define EM_RUN_STOP_H

#include "case/case.h"

/** Seconds. The instants are on em_now's clock. */
typedef struct {
    double born, stepped_at, saved_at; /* when the run was created, last stepped and last saved */
    double longest_step, saving_seconds;
} em_run_clock;

/** What to do after a step, in order of precedence. All but the first write a checkpoint. */
typedef enum {
    EM_GO_ON,
    EM_SAVE,
    EM_STOP_FOR_CLOCK,
    EM_STOP_FOR_CALLER,
    EM_STOP_FOR_USR1,
    EM_STOP_FOR_TERM
} em_stop_decision;

/** Collective, after each step. `bytes` is the size of a checkpoint; `asked` says that the caller wants to
 * stop. */
em_stop_decision em_stop_decide(MPI_Comm comm, const em_case *spec, int step, double bytes, bool asked,
                                em_run_clock *clock);

/** For a decision to stop, the words that follow "stopped". */
const char *em_stop_reason(em_stop_decision decision);

#endif

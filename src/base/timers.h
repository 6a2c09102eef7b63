/* What each phase of a run costs on this rank: time, memory, messages and arithmetic. */
#ifndef EM_TIMERS_H
#define EM_TIMERS_H

#include <stddef.h>

typedef enum {
    EM_PHASE_PLAN,
    EM_PHASE_NEAR_FILL,
    EM_PHASE_FAR_SETUP,
    EM_PHASE_SOLVE_SETUP,
    EM_PHASE_INCIDENT,
    EM_PHASE_NEAR_MARCH,
    EM_PHASE_SOLVE,
    EM_PHASE_UPWARD,
    EM_PHASE_TRANSFORM,
    EM_PHASE_M2L,
    EM_PHASE_TOP,
    EM_PHASE_DOWNWARD,
    EM_PHASE_EXCHANGE,
    EM_PHASE_OUTPUT,
    EM_PHASE_CHECKPOINT,
    EM_PHASE_COUNT
} em_phase;

typedef struct {
    double seconds;
    double peak_bytes;     /* the process's peak resident memory, as sampled when the phase ended */
    double messages;       /* sent */
    double message_bytes;  /* sent */
    double multiply_adds;  /* counted in the hot kernels only */
    double streamed_bytes; /* of matrices, read by the hot kernels */
} em_phase_cost;

/** Starts as {0}. Only the main thread touches it. */
typedef struct {
    em_phase_cost phase[EM_PHASE_COUNT];
    double mark; /* when the running phase began */
    double peak_bytes, sampled_at;
} em_timers;

/** A short lower-case name. */
const char *em_phase_name(em_phase phase);

/** Seconds on a monotonic clock. */
double em_now(void);

/** Starts the clock; time since the last lap is charged to no phase. */
void em_timers_start(em_timers *timers);

/** Charges the time since the last start or lap to `phase`. */
void em_timers_lap(em_timers *timers, em_phase phase);

#endif

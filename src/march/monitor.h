/* The convergence monitor: it follows the norm of one wave's current, and tells decay from instability. */
#ifndef EM_MONITOR_H
#define EM_MONITOR_H

#include "march/norm.h"

enum { EM_TREND_SIZE = 5 };

typedef struct {
    int transit;   /* steps that light takes to cross the body */
    int passed;    /* the step from which the incident field is gone */
    double *state; /* em_monitor_size numbers, at first zero; a checkpoint saves them as they are */
    double trend[EM_TREND_SIZE]; /* the same, for slow growth */
} em_monitor;

typedef enum {
    EM_MONITOR_SOUND,
    EM_MONITOR_CREEPING, /* growing slowly, or still small. It is said once, and may be a slow beat */
    EM_MONITOR_GROWING,
    EM_MONITOR_NOT_FINITE
} em_verdict;

int em_monitor_size(int transit);

/** Takes in the norms of step b, for b = 0, 1, ... in turn. */
em_verdict em_monitor_add(em_monitor *monitor, int b, em_step_norms norms);

/** Whether the current has risen of late, though not for long enough to be called creeping. */
bool em_monitor_is_rising(const em_monitor *monitor);

/** After so many steps, whether the pulse has passed and the current has stayed quiet for a transit. */
bool em_monitor_died_away(const em_monitor *monitor, int steps);

/** The time-varying part of the current in the last quarter of a transit, relative to the peak. */
double em_monitor_residue(const em_monitor *monitor, int steps);

/** The norm of the latest step over the peak. */
double em_monitor_level(const em_monitor *monitor, int steps);

#endif

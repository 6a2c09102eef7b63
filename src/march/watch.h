/* Watches the norm of one wave's current, to tell when it has died away and when it grows without bound. */
#ifndef EM_WATCH_H
#define EM_WATCH_H

#include <stdbool.h>

typedef struct {
    int transit;   /* steps that light takes to cross the body */
    int passed;    /* the step from which the incident field is gone */
    double *state; /* em_watch_size numbers, at first zero; a checkpoint saves them as they are */
} em_watch;

typedef enum { EM_WATCH_SOUND, EM_WATCH_NOT_FINITE, EM_WATCH_GROWING } em_verdict;

int em_watch_size(int transit);

/** Takes in the norm of J^b, for b = 0, 1, ... in turn. */
em_verdict em_watch_add(em_watch *watch, int b, double norm);

/** After so many steps, whether the pulse has passed and the current has stayed quiet for a transit. */
bool em_watch_died_away(const em_watch *watch, int steps);

/** What still moved of the current in the last quarter of a transit, over its peak. */
double em_watch_residue(const em_watch *watch, int steps);

/** The norm of the latest step over the peak. */
double em_watch_level(const em_watch *watch, int steps);

#endif

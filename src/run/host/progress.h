/* Progress in the log: a bar on a terminal, and plain lines elsewhere. */
#ifndef EM_PROGRESS_H
#define EM_PROGRESS_H

#include <stdbool.h>

/** Work is counted in steps of single waves. Starts as {0}. */
typedef struct {
    double began, work; /* of this job */
    double fraction;    /* of all the work */
    double shown_at, shown_fraction;
    bool bar_is_open;
} em_progress;

typedef struct {
    int first_wave, waves, wave_count;
    int step, steps;
    bool steps_are_known;
    double work_left;
    double level; /* the current over its peak */
} em_position;

/** Starts the clock. */
void em_progress_begin(em_progress *progress);

/** Call after each step. */
void em_progress_update(em_progress *progress, const em_position *position);

/** Takes the bar off the screen, so that a line can be logged. */
void em_progress_clear(em_progress *progress);

#endif

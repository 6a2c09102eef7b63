/* A run's outer loop: one step, and the output, checkpoints and end that fall due with it. Collective. */
#ifndef EM_RUN_LOOP_H
#define EM_RUN_LOOP_H

#include "run/run.h"

/** Takes one step. The first call starts the run, and the last one closes its result. */
int em_run_step(em_run *run);

/** Writes a checkpoint, if a block is under way. */
int em_run_save(em_run *run);

#endif

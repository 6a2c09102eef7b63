/* Saving a block of waves to a checkpoint, and restoring it. All functions are collective. */
#ifndef EM_RUN_CHECKPOINT_H
#define EM_RUN_CHECKPOINT_H

#include "run/block.h"
#include "run/planning.h"
#include "store/checkpoint.h"

/** The block must have been flushed. */
int em_run_checkpoint_write(em_block *block, const char *path);

/**
 * Refuses a checkpoint that is damaged or of another case, mesh or plan. If there is none, leaves the head's
 * wave count 0. Close the checkpoint even on failure.
 */
int em_run_checkpoint_open(const char *path, const em_run_plan *plan, const em_output *output, em_pool *pool,
                           em_checkpoint *checkpoint);

/** Restores a block that was begun at the checkpoint's step, with some of its waves. `pool` is for scratch.
 */
int em_run_checkpoint_restore(em_checkpoint *checkpoint, em_block *block, em_pool *pool);

#endif

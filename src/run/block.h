/* A block of waves that are marched together, monitored and recorded. Collective unless it says otherwise. */
#ifndef EM_RUN_BLOCK_H
#define EM_RUN_BLOCK_H

#include "march/march.h"
#include "run/length.h"
#include "store/recorder.h"

/** Starts as {0}. It is built once, and begun again for each block of a sweep. */
typedef struct {
    em_pool pool;
    const em_plan *plan;
    const em_run_length *length;
    em_output *output;
    em_timers *timers;

    em_march *march; /* NULL until it is built */
    em_recorder *recorder;
    em_march_scatter *to_recorder; /* the functions that this rank's recorder needs */
    em_march_scatter *to_share;    /* this rank's share of all functions, for checkpoints */
    em_monitor *monitors;          /* by wave in the block */
    em_step_norms *norms;

    int first_wave, waves;
    int step;     /* the next one solves for J^step */
    bool is_open; /* begun, and not yet ended */
} em_block;

/** The monitors' verdict on a step and, unless it is sound, the first wave that has it. */
typedef struct {
    em_verdict verdict;
    int wave;
} em_block_health;

/** Builds the matrices. PETSc must be initialised. Free the block even on failure. */
int em_block_build(em_block *block, const em_plan *plan, const em_run_length *length, em_output *output,
                   em_timers *timers);
void em_block_free(em_block *block);

/** Clears the march for these waves. Unless `step` is 0, their state must then be restored from a checkpoint.
 */
void em_block_begin(em_block *block, int first_wave, int waves, int step);

/** Takes a step, for which the result must have room. A step with a verdict worse than creeping is
 * neither recorded nor counted. */
int em_block_step(em_block *block, em_block_health *health);

/** Not collective. Whether each wave's current has died away, or settled within the band. */
bool em_block_died_away(const em_block *block);

/** Not collective. The number that the case gives one of the marched waves. */
static inline int em_block_number(const em_block *block, int wave)
{
    return em_incident_wave(block->plan->incident, wave)->number;
}

/** Writes what the recorder holds, and updates the output's progress in memory. */
int em_block_flush(em_block *block, bool finished);

/** Flushes, makes the steps durable, and records the progress in the result. */
int em_block_commit(em_block *block, bool finished);

/** Gives every rank J [triangle][3] at the time that the block has reached, for one of its waves. */
int em_block_current(const em_block *block, int wave, double *current);

#endif

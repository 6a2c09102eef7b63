/*
 * An attempt: all of a run that depends on its plan, which is the plan itself, the result and the march. A
 * run can discard its attempt and begin another. All functions are collective.
 */
#ifndef EM_RUN_ATTEMPT_H
#define EM_RUN_ATTEMPT_H

#include "run/block.h"
#include "run/planning.h"
#include "store/disk.h"

/** Starts as {0}. */
typedef struct {
    const em_file_names *names;
    bool resumes; /* an earlier result, and so perhaps a checkpoint */
    em_run_plan *plan;
    em_output *output;
    em_block block;
    int likely_steps; /* of a block, for the progress bar */
} em_attempt;

/**
 * Discards what the attempt held and plans anew, as em_run_plan_create does; it writes no file. Unless
 * `earlier` is NULL, refuses a result or a checkpoint that this plan cannot resume.
 */
int em_attempt_plan(em_attempt *attempt, const em_run_inputs *inputs, const em_case *spec,
                    em_resources resources, const em_file_names *names, const em_summary *earlier);

/** Reopens the result that was planned from. If `earlier` is NULL, replaces any result and its checkpoint. */
int em_attempt_open_result(em_attempt *attempt, const em_summary *earlier, const char *petsc_options);

/** Once the block is built, begins it with unfinished waves: the checkpoint's, or else the first, from step
 * 0. */
int em_attempt_begin_block(em_attempt *attempt);

/** Enlarges the result if it is full, and takes a step. */
int em_attempt_step(em_attempt *attempt, em_block_health *health);

/** Frees the march and the plan, and closes the result as it stands. PETSc must still be initialised. */
void em_attempt_discard(em_attempt *attempt);

#endif

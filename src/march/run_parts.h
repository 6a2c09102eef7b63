/* What the files of the run driver call in each other. It is collective unless it says otherwise. */
#ifndef EM_RUN_PARTS_H
#define EM_RUN_PARTS_H

#include "march/run.h"
#include "store/summary.h"

/* ---- run_setup.c ---- */

/** Plans, opens the files and, unless the result is already complete, builds the march. */
int em_run_start(em_run *run);

/* ---- run_plan.c ---- */

/** Makes the plan and describes the result file, without touching it. A restart follows the earlier plan. */
int em_run_plan(em_run *run, em_resources resources, const em_summary *earlier);

/** Not collective. Prints the case, the mesh, the plan and the result's size. Accepts a NULL stream. */
int em_run_describe(const em_run *run, em_resources resources, FILE *stream);

/** Not collective. The step from which a wave's incident field is gone from the body. */
int em_run_pulse_end(const em_run *run, int wave);

/* ---- run_stop.c ---- */

/** Commits the result and writes a checkpoint, if a block is under way. */
int em_run_save_now(em_run *run);

/** After a step, writes a checkpoint if one is due, and gives ECHOMOT_STOPPED if the run must end there. */
int em_run_save_or_stop(em_run *run);

/* ---- run_files.c ---- */

/**
 * Locks the result. On a restart, fills `earlier` from it, or leaves its wave count 0 if there is none.
 * Otherwise refuses to replace what could still be resumed.
 */
int em_run_claim_files(em_run *run, em_summary *earlier);

/** Not collective. Refuses, naming the difference, a file of another case or mesh. Needs no plan. */
int em_run_check_inputs(const em_run *run, const char *path, const em_identity *before);

/** Not collective. Refuses a file of another plan. */
int em_run_check_plan(const em_run *run, const char *path, const em_identity *before);

/** After em_run_plan, refuses an earlier result, or its checkpoint, from which this run cannot go on. */
int em_run_check_earlier(em_run *run, const em_summary *earlier);

/** Creates the result, or takes up the earlier one. */
int em_run_open_result(em_run *run, const em_summary *earlier);

/** Makes all steps so far durable, and records them in the result. */
int em_run_commit(em_run *run, bool finished);

/** Enlarges the result if it has no room for the next step. */
int em_run_make_room(em_run *run);

/** Writes the XDMF file and the job's cost, after trimming the result to its steps if `trim` holds. */
int em_run_close_result(em_run *run, bool trim);

/* ---- run_checkpoint.c ---- */

int em_run_write_checkpoint(em_run *run);

/** Refuses a checkpoint that is damaged or of another case. It is fine if there is none. */
int em_run_check_checkpoint(em_run *run);

/** Begins the next block of unfinished waves: those of the checkpoint, or else the first, from step 0. */
int em_run_begin_block(em_run *run);

/** Not collective. How many waves are not finished. */
static inline int em_run_waves_left(const em_run *run)
{
    int left = 0;
    for (int wave = 0; wave < run->wave_count; wave++)
        left += !run->output->progress[wave].finished;
    return left;
}

#endif

/* A run's result file: opened or resumed, enlarged, and closed. Collective unless it says otherwise. */
#ifndef EM_RUN_RESULT_H
#define EM_RUN_RESULT_H

#include "run/length.h"
#include "store/cost.h"
#include "store/output.h"
#include "store/summary.h"

/** Takes over each wave's progress from the result that is resumed. Refuses one of another plan, or too long.
 */
int em_run_result_adopt(em_output *output, const em_summary *earlier);

/** Creates the file, or reopens the adopted one unless `earlier` is NULL, and records this job's options. */
int em_run_result_open(em_output *output, const em_run_length *length, const em_summary *earlier,
                       const char *petsc_options);

/** Makes room for more than `steps` steps. The file keeps what the output's progress counts. */
int em_run_result_enlarge(em_output *output, const em_run_length *length, int steps);

/** Cuts the file down to the steps that it holds. */
int em_run_result_trim(em_output *output);

/** Logs the job's cost and records it, unless it is NULL, and closes the file. */
int em_run_result_close(em_output *output, const em_job_cost *cost);

/** Not collective. The most steps that any wave has. */
int em_run_result_steps(const em_output *output);

/** Not collective. How many waves are not finished. */
int em_run_result_waves_left(const em_output *output);

/** Not collective. Fails if em_run_result_open would find no room on the disk. Writes nothing. */
int em_run_result_check_room(const em_output *output, const em_run_length *length, const em_summary *earlier);

#endif

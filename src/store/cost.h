/* What a job cost, by phase: in the log, and in the result's /cost. */
#ifndef EM_COST_H
#define EM_COST_H

#include "base/timers.h"
#include "store/h5/h5.h"

/** Each quantity has its minimum, mean and maximum over the ranks. */
enum { EM_MIN, EM_MEAN, EM_MAX, EM_STATISTICS };
typedef struct {
    int ranks, threads;
    double wall_seconds;
    double wave_steps; /* the steps that it took, summed over the waves */
    em_phase_cost phase[EM_STATISTICS][EM_PHASE_COUNT];
} em_job_cost;

/** Collective. Fills in the ranks and the phases. */
void em_cost_gather(MPI_Comm comm, const em_timers *timers, em_job_cost *cost);

/** Logs the table of time and peak memory by phase. */
void em_cost_log(const em_job_cost *cost);

/** Adds the datasets to a new result. */
int em_cost_define(em_h5 *file);

/** Collective. */
int em_cost_write(em_h5 *file, const em_job_cost *cost);

#endif

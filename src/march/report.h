/* The closing account of a job. */
#ifndef EM_REPORT_H
#define EM_REPORT_H

#include "store/output.h"

/** Collective. Fills in the ranks and the phases. */
void em_report_gather(MPI_Comm comm, const em_timers *timers, em_job_cost *cost);

/** Logs the table of time and peak memory by phase. */
void em_report_log(const em_job_cost *cost);

#endif

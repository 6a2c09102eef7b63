#include "march/report.h"

#include "base/log.h"

#include <string.h>

void em_report_gather(MPI_Comm comm, const em_timers *timers, em_job_cost *cost)
{
    enum { BYTES = sizeof timers->phase, COUNT = BYTES / sizeof(double) }; /* a cost holds only doubles */
    MPI_Comm_size(comm, &cost->ranks);
    double sums[COUNT];
    MPI_Allreduce(timers->phase, cost->phase[EM_MIN], COUNT, MPI_DOUBLE, MPI_MIN, comm);
    MPI_Allreduce(timers->phase, cost->phase[EM_MAX], COUNT, MPI_DOUBLE, MPI_MAX, comm);
    MPI_Allreduce(timers->phase, sums, COUNT, MPI_DOUBLE, MPI_SUM, comm);
    for (int k = 0; k < COUNT; k++)
        sums[k] /= cost->ranks;
    memcpy(cost->phase[EM_MEAN], sums, sizeof sums);
}

void em_report_log(const em_job_cost *cost)
{
    em_log("\n%-18s %9s %9s %9s %6s %10s", "phase", "min s", "mean s", "max s", "share", "peak MB");
    double peak = 0;
    for (int p = 0; p < EM_PHASE_COUNT; p++) {
        const double mean = cost->phase[EM_MEAN][p].seconds;
        const em_phase_cost *most = &cost->phase[EM_MAX][p];
        peak = fmax(peak, most->peak_bytes);
        if (mean > 0)
            em_log("%-18s %9.2f %9.2f %9.2f %5.0f%% %10.0f", em_phase_name((em_phase)p),
                   cost->phase[EM_MIN][p].seconds, mean, most->seconds, 100 * mean / cost->wall_seconds,
                   1e-6 * most->peak_bytes);
    }
    em_log("%-18s %29.2f %17.0f", "total", cost->wall_seconds, 1e-6 * peak);
    em_log("on %d rank%s x %d thread%s; the memory is the largest rank's\n", cost->ranks,
           cost->ranks > 1 ? "s" : "", cost->threads, cost->threads > 1 ? "s" : "");
}

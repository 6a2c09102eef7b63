#include "store/cost.h"

#include "base/log.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

static const struct {
    const char *name, *units;
    size_t offset;
} COSTS[] = {
    {"/cost/seconds", "s", offsetof(em_phase_cost, seconds)},
    {"/cost/peak_bytes", "B", offsetof(em_phase_cost, peak_bytes)},
    {"/cost/messages", "1", offsetof(em_phase_cost, messages)},
    {"/cost/message_bytes", "B", offsetof(em_phase_cost, message_bytes)},
    {"/cost/multiply_adds", "1", offsetof(em_phase_cost, multiply_adds)},
    {"/cost/streamed_bytes", "B", offsetof(em_phase_cost, streamed_bytes)},
};
enum { COST_COUNT = sizeof COSTS / sizeof COSTS[0] };

void em_cost_gather(MPI_Comm comm, const em_timers *timers, em_job_cost *cost)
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

void em_cost_log(const em_job_cost *cost)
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

int em_cost_define(em_h5 *file)
{
    char names[EM_PHASE_COUNT * 32];
    int length = 0;
    for (int p = 0; p < EM_PHASE_COUNT; p++)
        length += snprintf(names + length, 32, "%.30s\n", em_phase_name((em_phase)p));
    TRY(em_h5_define_text(file, "/cost/phases", names));
    for (int c = 0; c < COST_COUNT; c++)
        TRY(em_h5_define(file, COSTS[c].name, EM_H5_DOUBLE, em_h5_table(EM_PHASE_COUNT, EM_STATISTICS),
                         COSTS[c].units, NULL));
    TRY(em_h5_define(file, "/cost/ranks", EM_H5_INT, em_h5_list(1), "1", NULL));
    TRY(em_h5_define(file, "/cost/threads", EM_H5_INT, em_h5_list(1), "1", NULL));
    TRY(em_h5_define(file, "/cost/wave_steps", EM_H5_DOUBLE, em_h5_list(1), "1", NULL));
    return em_h5_define(file, "/cost/wall_seconds", EM_H5_DOUBLE, em_h5_list(1), "s", NULL);
}

int em_cost_write(em_h5 *file, const em_job_cost *cost)
{
    for (int c = 0; c < COST_COUNT; c++) {
        double values[EM_PHASE_COUNT][EM_STATISTICS];
        for (int p = 0; p < EM_PHASE_COUNT; p++)
            for (int s = 0; s < EM_STATISTICS; s++)
                memcpy(&values[p][s], (const char *)&cost->phase[s][p] + COSTS[c].offset, sizeof(double));
        TRY(em_h5_write_once(file, COSTS[c].name, EM_H5_DOUBLE, em_h5_table(EM_PHASE_COUNT, EM_STATISTICS),
                             values));
    }
    TRY(em_h5_write_once(file, "/cost/ranks", EM_H5_INT, em_h5_list(1), &cost->ranks));
    TRY(em_h5_write_once(file, "/cost/threads", EM_H5_INT, em_h5_list(1), &cost->threads));
    TRY(em_h5_write_once(file, "/cost/wave_steps", EM_H5_DOUBLE, em_h5_list(1), &cost->wave_steps));
    return em_h5_write_once(file, "/cost/wall_seconds", EM_H5_DOUBLE, em_h5_list(1), &cost->wall_seconds);
}

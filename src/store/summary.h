/* What a result file says of its run, apart from the mesh and the currents. */
#ifndef EM_SUMMARY_H
#define EM_SUMMARY_H

#include "store/format.h"
#include "store/result.h"

typedef struct {
    em_identity identity;
    double step;
    int requested_steps, capacity, every, stride, spline_order, wave_count;
    em_wave_progress *progress; /* by marched wave, as is `wave_count` */
    em_sweep sweep;
    char *petsc_options; /* NULL if the release that wrote the file did not record them */
} em_summary;

/** The most steps that any of the waves has. */
static inline int em_most_steps_done(const em_wave_progress *progress, int waves)
{
    int most = 0;
    for (int wave = 0; wave < waves; wave++)
        most = em_max(most, progress[wave].steps);
    return most;
}

int em_summary_read(em_h5 *file, em_pool *pool, em_summary *summary);

/** Opens the result at `path`, reads its summary and closes it. */
int em_summary_load(const char *path, em_pool *pool, em_summary *summary);

/** Collective. em_summary_load on rank 0, for all ranks. Only rank 0 gets the sweep's weights. */
int em_summary_share(MPI_Comm comm, const char *path, em_pool *pool, em_summary *summary);

#endif

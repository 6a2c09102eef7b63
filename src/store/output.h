/*
 * Writing a result file. Its datasets have room for a fixed number of steps; to change that, the file is
 * copied and the copy renamed. All functions are collective.
 */
#ifndef EM_OUTPUT_H
#define EM_OUTPUT_H

#include "store/format.h"
#include "store/result.h"
#include "store/thinning.h"

typedef struct {
    const char *path;
    const em_mesh *mesh;
    em_identity identity;
    double step;
    int requested_steps; /* 0: until the current has died away */
    int every, stride, spline_order;
    int wave_count; /* of the marched waves, which the functions here count from 0 */
    em_sweep sweep; /* only rank 0 needs its weights */
} em_output_spec;

/** In the file, a marched wave has the number that the case gives it. */
static inline em_wave_dataset em_output_name(const em_output_spec *spec, int wave, const char *dataset)
{
    return em_wave_name(em_sweep_number(&spec->sweep, wave), dataset);
}

typedef struct {
    em_pool pool;
    MPI_Comm comm;
    em_output_spec spec;
    em_thinning thinning;
    em_share triangles, rwgs;
    int capacity;               /* steps that the file has room for */
    em_wave_progress *progress; /* by wave; the caller keeps it up to date, the same on every rank */
    const char *petsc_options;  /* for the next file that is built, or NULL */
    em_h5 file;
} em_output;

/** Touches no file. What the spec points to must outlive the output. */
int em_output_create(MPI_Comm comm, const em_output_spec *spec, em_output **output);
void em_output_destroy(em_output **output);

/** Not collective. The size of the file with room for so many steps, rounded up. */
double em_output_bytes(const em_output *output, int capacity);

/** Opens the file as it is; it has room for `capacity` steps. */
int em_output_reopen(em_output *output, int capacity);

/** Replaces the file by one with room for `capacity` steps, which holds all that `progress` counts. */
int em_output_rebuild(em_output *output, int capacity);

/** Writes this rank's share of some samples of J, [count][triangles][3]. */
int em_output_write_current(em_output *output, int wave, int first, int count, const float *current);

/** Writes this rank's share of some rows of coefficients, [count][rwgs]. */
int em_output_write_rows(em_output *output, int wave, int first, int count, const float *rows);

/**
 * Syncs the data to disk, and only then records the progress, so that it never counts steps that are not
 * there.
 */
int em_output_commit(em_output *output);

#endif

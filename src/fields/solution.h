/* A result file, with the case and the waves that made it. Every rank holds the whole mesh. */
#ifndef EM_SOLUTION_H
#define EM_SOLUTION_H

#include "fields/waves.h"

/** The public echomot_result. */
typedef struct echomot_result {
    em_pool pool;
    MPI_Comm comm;
    int rank, ranks;
    const char *path;
    em_result *file;
    const em_result_outline *outline;
    const em_mesh *mesh;
    em_case *spec;
    em_incident *incident;
    em_waves waves;
    int wave_count; /* that the case lists, with circular polarisations */
    double light_speed, impedance;
    double low_limit; /* the lowest good frequency of an RCS, once it is known */
    bool knows_low_limit;
    bool warned_of_decay, warned_of_mesh, warned_of_low_end, warned_of_balance;
} em_solution;

/** Collective. */
int em_solution_open(MPI_Comm comm, const char *path, em_solution **solution);
void em_solution_close(em_solution **solution);

/**
 * One of the case's waves as a sum of linearly polarised ones, which are what `waves`, `incident` and the
 * file count. A circular wave has two terms, theta and phi, and any other has one of weight 1.
 */
typedef struct {
    int count, wave[2];
    double complex weight[2];
} em_mix;

em_mix em_solution_mix(const em_solution *solution, int wave);

/** The first term of that sum, which has the wave's direction or the dipole's position. */
const em_wave *em_solution_wave(const em_solution *solution, int wave);

/** The steps for which all its terms are known. */
int em_solution_steps(const em_solution *solution, int wave);

/** ECHOMOT_ERR_INPUT unless the result has this wave and the run has begun it. */
int em_solution_check_wave(const em_solution *solution, int wave);

/** Collective. Once the ranks agree that `status` is good, replaces each value by its sum over the ranks. */
int em_solution_sum(const em_solution *solution, int status, size_t count, double *values);

#endif

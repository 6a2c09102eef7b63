/*
 * A run: a case and a mesh go in, and a result file comes out. Functions are collective unless they say so.
 */
#ifndef EM_RUN_H
#define EM_RUN_H

#include "march/march.h"
#include "march/progress.h"
#include "march/watch.h"
#include "store/recorder.h"

#include <stdatomic.h>

/** The waves that are being marched together. */
typedef struct {
    int first_wave, waves;
    int step; /* the next one solves for J^step */
    bool is_open;
} em_block;

/** The public echomot_run. */
typedef struct echomot_run {
    em_pool pool;
    MPI_Comm comm;
    int rank;

    /* What the caller chose. */
    em_case *spec;
    const em_mesh *mesh;
    em_mesh *own_mesh; /* the same, if the run loaded it */
    uint64_t mesh_checksum;
    bool restart;
    int option_count; /* for PETSc */
    char **options;
    atomic_int stop_wanted; /* any thread or signal handler may set it */

    /* The plan. */
    em_incident *incident;
    em_resources resources;
    em_plan *plan;
    em_plan_outline outline;
    em_case planned;  /* a shallow copy of `spec`, which on a restart dictates the earlier plan */
    em_case resolved; /* a shallow copy of `spec`, with the step and `every` filled in */
    int wave_count;
    int transit;    /* in steps */
    int most_steps; /* the case's steps, or else where we give up waiting for the current to die away */

    /* The files. */
    em_file_names names;
    int lock;
    em_output *output;
    em_recorder *recorder;

    /* The march. */
    bool has_session;
    em_march *march;
    em_march_tap *output_tap, *share_tap;
    em_block block;
    em_watch *watches; /* by wave in the block */
    double *norms;
    int likely_steps; /* of a block */

    /* How things stand. */
    bool started, done;
    int failure; /* once a call has failed, so do all later ones */
    em_timers timers;
    em_progress progress;
    double born, stepped_at, saved_at;   /* on em_now's clock */
    double longest_step, saving_seconds; /* what it takes to go on, and to stop */
} em_run;

/** Resolves the case, and loads its mesh if `mesh` is NULL. A given mesh must outlive the run. */
int em_run_create(MPI_Comm comm, const em_case *draft, const em_mesh *mesh, em_run **run);
void em_run_destroy(em_run **run);

/** Prints the plan for so many ranks and threads, or for those at hand where these are 0. Touches no file. */
int em_run_dry(em_run *run, int ranks, int threads, FILE *stream);

/** Takes one step, with all that falls due before and after it: set-up, output, checkpoints, the end. */
int em_run_step(em_run *run);

/** Writes a checkpoint, if a block is under way. */
int em_run_save(em_run *run);

/** Gives every rank J [triangle][3] at the time that the block has reached, for one of its waves. */
int em_run_current(em_run *run, int wave, double *current);

#endif

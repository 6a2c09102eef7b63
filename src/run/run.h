/*
 * A run: a case and a mesh go in, and a result file comes out. run.c sets it up, and loop.c takes its steps;
 * the other files of this folder are its parts, and do not know this struct. All functions are collective.
 */
#ifndef EM_RUN_H
#define EM_RUN_H

#include "run/attempt.h"
#include "run/files/claim.h"
#include "run/host/progress.h"
#include "run/stop.h"

#include <stdatomic.h>

/** The public echomot_run. */
typedef struct echomot_run {
    em_pool pool;

    /* What the caller chose. */
    em_run_inputs inputs;
    bool restart;
    int option_count; /* for PETSc */
    char **options;
    atomic_int stop_wanted; /* any thread or signal handler may set it */

    /* What the run holds. */
    em_run_files files;
    bool has_session;     /* of PETSc */
    char *solver_options; /* those of PETSc's that apply, wherever they were given */
    em_attempt attempt;

    /* How things stand. */
    bool started, done;
    int failure; /* once a call has failed, so do all later ones */
    em_timers timers;
    em_progress progress;
    em_run_clock clock;
} em_run;

/** Resolves the case, and loads its mesh if `mesh` is NULL. A given mesh must outlive the run. */
int em_run_create(MPI_Comm comm, const em_case *draft, const em_mesh *mesh, em_run **run);
void em_run_destroy(em_run **run);

/**
 * Prints the plan for so many ranks and threads, or for those at hand where these are 0, and refuses what
 * em_run_start would. Writes no file.
 */
int em_run_dry(em_run *run, int ranks, int threads, FILE *stream);

/** Claims the files, plans, opens the result and, unless that is already complete, builds the march. */
int em_run_start(em_run *run);

/**
 * Discards the plan, the result, the checkpoint and the march of a started run, and plans `spec` instead: a
 * copy of the run's case with other solver options. The next step is then step 0 of the first wave. If the
 * new plan is refused, the files stay as they were last committed.
 */
int em_run_start_again(em_run *run, const em_case *spec);

#endif

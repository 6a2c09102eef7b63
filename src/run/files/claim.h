/* A run's claim on its files: their names, the lock, and whether an existing result may be replaced. */
#ifndef EM_RUN_CLAIM_H
#define EM_RUN_CLAIM_H

#include "case/case.h"
#include "store/disk.h"
#include "store/summary.h"

/** Starts as {.lock = -1}. */
typedef struct {
    em_file_names names;
    int lock;       /* held by rank 0 */
    bool dry;       /* a claim then fails as it otherwise would, but writes and locks nothing */
    bool set_aside; /* by this run, and known to rank 0 alone: see replaced.h */
} em_run_files;

/**
 * Collective. Locks the result. On a restart, fills `earlier` from it, in `pool`, or leaves its wave count 0
 * if there is no result. Otherwise refuses to replace a run that could still be resumed.
 */
int em_run_files_claim(MPI_Comm comm, const em_output_options *options, bool restart, em_pool *pool,
                       em_run_files *files, em_summary *earlier);

/** Collective. Sets aside the result that a new run is about to replace. */
int em_run_files_make_way(MPI_Comm comm, em_run_files *files);

/**
 * Not collective. Adds to the message of a failure or a stop where the earlier result is. If the new one is
 * `empty`, the earlier one takes its place again.
 */
void em_run_files_after_failure(em_run_files *files, bool empty);

/** Not collective. Gives up the lock, if it is held. */
void em_run_files_release(em_run_files *files);

#endif

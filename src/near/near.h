/*
 * The near field: the sum of Z_l J^(b - l) over lags l >= 1 and near pairs of triangles. It holds the
 * matrices of this rank's rows, and the recent currents of their columns.
 */
#ifndef EM_NEAR_H
#define EM_NEAR_H

#include "base/timers.h"
#include "near/fill.h"
#include "near/local/dampers.h"
#include "near/z1_rows.h"
#include "tree/partition.h"
#include "tree/ring.h"

typedef struct em_near em_near;

/** Collective. Also gives this rank's rows of Z1, in `z1_pool`. */
int em_near_create(MPI_Comm comm, const em_partition *partition, const em_near_options *options, int waves,
                   em_timers *timers, em_pool *z1_pool, em_z1_rows *z1, em_near **near);
void em_near_destroy(em_near **near);

em_footprint em_near_footprint(const em_near_size *size);

/** What em_near_oldest_lag is expected to give. */
double em_near_expected_lag(const em_near_size *size);

/** The greatest lag on this rank. */
int em_near_oldest_lag(const em_near *near);

/** The dampers, which em_near_apply applies too; NULL if there are none. */
em_local_terms *em_near_local_terms(const em_near *near);

/** If there are loads, their em_load_terms_states. */
const em_ring *em_near_sheet_states(const em_near *near);

/** Collective. Forgets all currents. */
void em_near_reset(em_near *near);

/**
 * Collective. Takes J^b from the ring of this rank's rows and starts to send it to the ranks that need it.
 */
void em_near_push(em_near *near, int b, const em_ring *currents);

/**
 * Collective. Needs all currents before J^b pushed. Subtracts their near field from the right-hand side for
 * J^b, which it completes, and partial sums from those up to EM_MAX_SPAN - 1 steps later.
 */
void em_near_apply(em_near *near, int b, int waves, const em_ring *future);

/**
 * Collective. After a restart has pushed the currents before J^b without applying them, subtracts the partial
 * sums that the skipped calls of em_near_apply would have left for J^b and later.
 */
void em_near_catch_up(em_near *near, int b, int waves, const em_ring *future);

#endif

/* The far field: the interpolation-based FMM, for all pairs of triangles that the tree does not call near. */
#ifndef EM_FAR_H
#define EM_FAR_H

#include "base/timers.h"
#include "far/scheme.h"
#include "tree/partition.h"
#include "tree/ring.h"

typedef struct em_far em_far;

/**
 * Collective. The partition, the scheme and the timers must outlive it. A tree of one cell has no far field
 * to do.
 */
int em_far_create(MPI_Comm comm, const em_partition *partition, const em_far_scheme *scheme, int waves,
                  em_timers *timers, em_far **far);
void em_far_destroy(em_far **far);

/** Forgets all currents. */
void em_far_reset(em_far *far);

/**
 * The longest interval, in steps, of a cell that keeps triangles: how far back and ahead the rings must
 * reach.
 */
int em_far_reach(const em_octree *tree, const em_far_scheme *scheme);

/** The far field on any step depends on no currents older than this many steps. */
int em_far_horizon(const em_octree *tree, const em_far_scheme *scheme);

/** The same for levels `top` to `depth` of a scheme, given the top level's em_level_diameter2. */
int em_far_span(const em_far_scheme *scheme, int top, int depth, int64_t diameter2);

/**
 * Collective; call it once J^b is in `currents`. If intervals end there, passes their moments up and their
 * fields down, and subtracts those from the right-hand sides in `future`. Both rings are of this rank's rows.
 */
void em_far_advance(em_far *far, int b, int waves, const em_ring *currents, const em_ring *future);

#endif

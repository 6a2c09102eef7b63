/* The far field: the interpolation-based FMM, for all pairs of triangles that the tree does not call near. */
#ifndef EM_FAR_H
#define EM_FAR_H

#include "base/timers.h"
#include "far/stage.h"
#include "tree/ring.h"

typedef struct em_far em_far;

/**
 * Collective. The partition, the scheme and the timers must outlive it. For the direct method's tree, which
 * has one cell, it does nothing.
 */
int em_far_create(MPI_Comm comm, const em_partition *partition, const em_far_scheme *scheme, int waves,
                  em_timers *timers, em_far **far);
void em_far_destroy(em_far **far);

/** Of one level, apart from the top convolution. `parent` is the level above it, or NULL. */
em_footprint em_far_level_footprint(const em_far_level *parent, const em_stage_size *size);

/** Forgets all currents. */
void em_far_reset(em_far *far);

/**
 * The longest interval, in steps, of any cell that holds triangles itself. P2M reads so many past currents,
 * and L2P writes so many future right-hand sides. A true difference adds one step.
 */
int em_far_reach(const em_octree *tree, const em_far_scheme *scheme);

/** The far field on any step depends on no currents older than this many steps. */
int em_far_horizon(const em_octree *tree, const em_far_scheme *scheme);

/** The same for levels `top` to `depth` of a scheme, given the top level's em_level_diameter2. */
int em_far_span(const em_far_scheme *scheme, int top, int depth, int64_t diameter2);

/**
 * Collective; call it once J^b is in `currents`. On each level whose time interval ends at this step, runs
 * the upward pass (P2M, M2M), M2L and the downward pass (L2L, L2P), and subtracts the field from the
 * right-hand sides in `future`. Both rings are of this rank's rows.
 */
void em_far_advance(em_far *far, int b, int waves, const em_ring *currents, const em_ring *future);

#endif

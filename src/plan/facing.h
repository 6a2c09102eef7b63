/* The triangles that face each other across a thin wall or a narrow gap, as model/damping.h lists them. */
#ifndef EM_PLAN_FACING_H
#define EM_PLAN_FACING_H

#include "model/damping.h"
#include "tree/octree.h"

/** Fills in the list, in `pool`, for dampers whose charge coefficients and widest gap are set. All pairs are
 * near. */
int em_find_facing(const em_octree *tree, em_pool *pool, em_damping *damping);

#endif

/* P2M and L2P: between the currents on the triangles that a level's cells keep, and the cells' nodes. */
#ifndef EM_LEAVES_H
#define EM_LEAVES_H

#include "far/stage.h"
#include "tree/ring.h"

typedef struct em_leaves em_leaves;

/** Collective. Gives NULL if no cell of the level keeps a triangle. */
int em_leaves_create(const em_stage *stage, em_leaves **leaves);
em_footprint em_leaves_footprint(const em_stage_size *size);

/** Collective. Adds to the stage's moments those of the interval that ends with J^(end - 1). */
void em_leaves_p2m(em_leaves *leaves, const em_ring *currents, int wave, int end);

/**
 * Collective. Subtracts the field of `locals`, [cell][time_order][local_floats], from the right-hand sides
 * for J^first and the rest of its interval.
 */
void em_leaves_l2p(em_leaves *leaves, const float *locals, const em_ring *future, int wave, int first);

#endif

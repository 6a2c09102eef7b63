/* The lean form of the top convolution: the same sums as in top.h, in far less memory and more time. */
#ifndef EM_LEAN_TOP_H
#define EM_LEAN_TOP_H

#include "far/top/top.h"

typedef struct em_lean_top em_lean_top;

/** Collective. Whatever the status, *top is to be destroyed before the stage's pool is freed. */
int em_lean_top_create(const em_stage *stage, em_lean_top **top);
void em_lean_top_destroy(em_lean_top **top);
void em_lean_top_reset(em_lean_top *top);

/**
 * Collective. Takes the stage's moments, of the given interval, and adds to its arrivals for the next. A
 * wave's intervals come in order, and may start anywhere after a reset.
 */
void em_lean_top_apply(em_lean_top *top, int wave, int interval);

/** For the level at `depth` as the top. */
em_top_size em_lean_top_size_of(const em_far_scheme *scheme, int depth, const em_top_grid *grid,
                                em_top_share share);

#endif

/* The lean form of the top convolution: the same sums as in top.h, in far less memory and more time. */
#ifndef EM_LEAN_TOP_H
#define EM_LEAN_TOP_H

#include "far/stage.h"
#include "far/top/grid.h"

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

/** A rank's part in the top level. */
typedef struct {
    double cells, all_cells;
    int rank, ranks, threads;
} em_lean_top_share;

/** One rank's memory, and its mean work for one wave in an interval. */
typedef struct {
    em_footprint footprint;
    double fft_points, multiply_adds, streamed_bytes, message_bytes;
} em_lean_top_size;

/** For the level at `depth` as the top. */
em_lean_top_size em_lean_top_size_of(const em_far_scheme *scheme, int depth, const em_top_grid *grid,
                                     em_lean_top_share share);

#endif

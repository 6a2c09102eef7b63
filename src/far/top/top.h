/* The top level: all of its cells act on each other at once, as one convolution over the body's box. */
#ifndef EM_TOP_H
#define EM_TOP_H

#include "far/stage.h"
#include "far/top/grid.h"

typedef struct em_top em_top;

/** Collective. Whatever the status, *top is to be destroyed before the stage's pool is freed. */
int em_top_create(const em_stage *stage, em_top **top);
void em_top_destroy(em_top **top);
void em_top_reset(em_top *top);

/** One rank's memory, and its work for one wave in an interval. */
typedef struct {
    em_footprint footprint;
    double spectrum_bytes; /* of the kernel */
    double fft_points, multiply_adds, streamed_bytes, message_bytes;
} em_top_size;

/** A rank's part in the top level. */
typedef struct {
    double cells, all_cells;
    int rank, ranks, threads;
} em_top_share;

/** Not collective. For the level at `depth` as the top. */
em_top_size em_top_size_of(const em_far_scheme *scheme, int depth, const em_top_grid *grid,
                           em_top_share share);

/** Collective. Takes the stage's moments, of the given interval, and adds to its arrivals for the next. */
void em_top_apply(em_top *top, int wave, int interval);

#endif

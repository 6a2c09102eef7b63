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

/** A rank's part of the convolution, as the plan expects it. */
typedef struct {
    double sheets, all_sheets, bundles;
    double kernel_bytes, transposed_bytes; /* the latter of one side of the transpose */
    em_footprint footprint;                /* all that it holds for a wave is the delay lines */
} em_top_size;

/** Not collective. `cells` counts the level's cells on all ranks. */
em_top_size em_top_size_of(const em_far_level *level, const em_top_grid *grid, double cells, int rank,
                           int ranks);

/** Collective. Takes the stage's moments, of the given interval, and adds to its arrivals for the next. */
void em_top_apply(em_top *top, int wave, int interval);

#endif

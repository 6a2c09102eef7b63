/*
 * A stage: one level of the tree on this rank, with the moments and local coefficients that its operators
 * share.
 */
#ifndef EM_STAGE_H
#define EM_STAGE_H

#include "base/timers.h"
#include "far/kernels.h"
#include "far/scheme.h"
#include "tree/footprint.h"
#include "tree/partition.h"

#include <string.h>

typedef struct {
    MPI_Comm comm;
    const em_partition *partition;
    const em_octree *tree;
    const em_far_scheme *scheme;
    em_multiply_kernel *multiply;
    em_timers *timers;
    em_pool *pool; /* holds all that the operators allocate */
    int waves, threads;
    int depth;
    const em_far_level *level;
    em_global first, end; /* this rank's cells */
    int times, nodes, moment_count;
    int floats, local_floats; /* of a cell at one time node: [moment or local coefficient][x][y][z] */
    float *moments;           /* [cell][times][floats], of the interval that has just ended */
    float *arrivals;          /* [cell][times][floats], their potentials at the next interval's new nodes */
} em_stage;

/** A stage as the plan expects it. Its operators predict their memory from this. */
typedef struct {
    const em_far_scheme *scheme;
    const em_far_level *level;
    int threads;
    double cells, sources, parents; /* owned; owned or ghost; parents of the owned */
    double leaf_rows;               /* of P2M and L2P: the RWG functions of each cell, summed */
    double pairs;                   /* of M2L */
    double kernel_lags, slots;      /* of M2L: the sum over its distinct offsets; a delay line's length */
} em_stage_size;

/** The fields that are the same on all levels. */
em_stage em_stage_shared(MPI_Comm comm, const em_partition *partition, const em_far_scheme *scheme, int waves,
                         em_timers *timers, em_pool *pool);

/** Not collective. */
int em_stage_init(em_stage *stage, const em_stage *shared, int depth);
em_footprint em_stage_footprint(const em_stage_size *size);

static inline size_t em_stage_cell_floats(const em_stage *stage)
{
    return (size_t)stage->times * (size_t)stage->floats;
}

/** Writes the `entry` floats of one moment at a time node into a delay line. */
static inline void em_line_put(em_delay_line line, float *past, int slot, int moment, const float *from,
                               size_t entry)
{
    for (; slot < line.slots + line.times - 1; slot += line.slots)
        memcpy(past + ((size_t)slot * (size_t)line.moments + (size_t)moment) * entry, from,
               entry * sizeof *from);
}

#endif

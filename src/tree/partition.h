/*
 * The partition among the ranks. They synchronise at every step's solve, so each kind of work must be
 * balanced by itself. The rows, and the cells of each level, are each cut along the Hilbert curve into one
 * range per rank.
 */
#ifndef EM_PARTITION_H
#define EM_PARTITION_H

#include "tree/rows.h"

typedef struct {
    em_pool pool;
    const em_rows *rows;
    int ranks;
    em_global *row_start;                    /* [ranks + 1]; whole groups */
    em_global *cell_start[EM_MAX_DEPTH + 1]; /* [ranks + 1] for each depth from 1 */
} em_partition;

/** Not collective, so a dry run can apply it to any number of ranks. The rows must outlive it. */
int em_partition_create(const em_rows *rows, int ranks, em_partition **partition);
void em_partition_destroy(em_partition **partition);

/** Collective. Gives the other ranks rank 0's partition, on their own copy of its rows. */
int em_partition_replicate(const em_replicator *to, const em_rows *rows, em_partition **partition);

/** Every row and every cell has one owner, and no group of rows is divided. */
bool em_partition_is_valid(const em_partition *partition);

/** Cuts `count` items into `parts` stretches of nearly equal weight, and fills start[parts + 1]. */
void em_cut_by_weight(const double *weight, em_global count, int parts, em_global *start);

/** Fills `near` with how many triangles are near the one at each place. */
void em_partition_near_counts(const em_octree *tree, em_global *near);

/** Lists, ascending in the growing array *sources, the cells that interact with cells [first, end). */
int em_partition_sources(const em_octree *tree, int depth, em_global first, em_global end, em_pool *pool,
                         em_global **sources, em_local *count);

#endif

/*
 * Work counts: the near pairs, cells and M2L pairs of a tree, for the whole job or for one rank. They are the
 * input of the cost model, and do not depend on the orders.
 */
#ifndef EM_WORK_COUNTS_H
#define EM_WORK_COUNTS_H

#include "near/fill.h"
#include "tree/partition.h"

/** Means over a sample of the near pairs of triangles. */
typedef struct {
    double values;     /* matrix entries stored for a pair */
    double reads;      /* entries read per step; fewer, since one pass serves several steps */
    double radii;      /* at which a pair is integrated */
    double oldest_lag; /* the greatest, not a mean */
    double z1_entries; /* in a row */
} em_near_sample;

/** Sums over the interaction lists of M2L. Distances are in cell widths. */
typedef struct {
    double pairs;
    double spread;  /* the sum over the pairs of their greatest distance less their least */
    double offsets; /* the same sum over the distinct offsets, of which opposite ones count once */
    double offset_count;
    double farthest;
} em_list_counts;

typedef struct {
    double all_cells;               /* on all ranks */
    double cells, sources, parents; /* owned; owned or ghost; parents of the owned */
    double triangles;               /* that stay in these cells and go to no child */
    double leaf_rows;               /* rows of P2M and L2P: the RWG functions of each cell, summed */
    double foreign_rows;            /* those rows that other ranks own */
    em_list_counts list[2];         /* below the top level, and as the top level */
    int32_t grid[3];                /* cells along each axis, empty ones included */
    int64_t diameter2;              /* from em_level_diameter2, if the level could be the top */
} em_level_counts;

typedef struct {
    int rank, ranks;
    int ranks_per_node; /* that share the mesh and the tree; 0 counts as 1 */
    int top, depth;     /* the depths of the top level, which may be any, and of the last */
    double triangles, all_rows;
    double rows, columns, near_pairs;
    em_near_sample near;
    const em_loads *loads;     /* or NULL */
    const em_damping *damping; /* NULL if there is none, and in the search: it is chosen for the final tree */
    em_level_counts level[EM_MAX_DEPTH + 1];
} em_work_counts;

/** The whole job on one rank. `twin` gives, for each side in the mesh, a side across its edge, or -1. */
int em_work_counts_whole(const em_octree *tree, const em_cfie *cfie, const em_global *twin,
                         em_work_counts *counts);

/** One rank's share of the whole. `near` is from em_partition_near_counts. */
int em_work_counts_of_rank(const em_partition *partition, const em_work_counts *whole, const em_global *near,
                           int rank, em_work_counts *counts);

#endif

/*
 * Counts of what a tree gives the whole job, or one rank, to hold and to do. They do not depend on the
 * orders.
 */
#ifndef EM_PLAN_CENSUS_H
#define EM_PLAN_CENSUS_H

#include "near/fill.h"
#include "tree/partition.h"

/** Means over a sample of the near pairs of triangles. */
typedef struct {
    double values;     /* stored for a pair */
    double reads;      /* of those values in a step, as passes serve several steps */
    double radii;      /* at which a pair is integrated */
    double oldest_lag; /* the greatest, not a mean */
    double z1_entries; /* in a row */
} em_near_sample;

/** Lists of interacting cells. */
typedef struct {
    double pairs;
    double spread;  /* the sum of the pairs' ranges of distance, in widths */
    double offsets; /* the same sum over the distinct offsets, of which opposite ones count once */
    double offset_count;
    double farthest; /* in widths */
} em_list_census;

typedef struct {
    double all_cells; /* on all ranks */
    double cells, sources, parents;
    double triangles;       /* that the cells keep */
    double ports;           /* the sum over the cells of their triangles' rows */
    double foreign_rows;    /* those rows that other ranks own */
    em_list_census list[2]; /* below the top level, and as the top level */
    int32_t grid[3];
    int64_t diameter2;
} em_level_census;

typedef struct {
    int rank, ranks;
    int top, depth; /* the depths of the top level, which may be any, and of the last */
    double triangles, all_rows;
    double rows, columns, near_pairs;
    em_near_sample near;
    em_level_census level[EM_MAX_DEPTH + 1];
} em_census;

/** The whole job on one rank. `twin` gives, for each side in the mesh, a side across its edge, or -1. */
int em_census_whole(const em_octree *tree, const em_cfie *cfie, const em_global *twin, em_census *census);

/** One rank's share of the whole. `near` is from em_partition_near_counts. */
int em_census_of_rank(const em_partition *partition, const em_census *whole, const em_global *near, int rank,
                      em_census *census);

#endif

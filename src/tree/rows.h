/*
 * The rows: the RWG unknowns in the solver's order, along the Hilbert curve, in compact groups of one SIMD
 * vector.
 */
#ifndef EM_ROWS_H
#define EM_ROWS_H

#include "tree/octree.h"

enum {
    EM_GROUP_ROWS = 16, /* rows that share a vector */
    EM_TILE_ROWS = 256  /* rows that are split into groups together */
};

/** The unknowns of a triangle: slot 2 k + n is the n-th RWG function on side k. */
typedef struct {
    em_global row[6]; /* -1: none */
    int8_t sign[6];
} em_triangle_rows;

typedef struct {
    em_pool pool;
    const em_octree *tree;
    em_global count;
    em_global *row_of_rwg;
    em_global (*place)[2];         /* by row: its two triangles, or the same twice if it ends on the ground */
    em_triangle_rows *of_triangle; /* by place; an image carries the rows of what it mirrors, reversed */
    em_global *image;              /* by place: that of its image, or -1; NULL without a ground */
} em_rows;

/** On how many triangles a row is tested. */
static inline int em_row_halves(const em_rows *rows, em_global row)
{
    return 1 + (rows->place[row][0] != rows->place[row][1]);
}

/** Not collective. The tree must outlive the rows. */
int em_rows_create(const em_octree *tree, em_rows **rows);
void em_rows_destroy(em_rows **rows);

/** Collective. Gives the other ranks rank 0's rows, on their own copy of its tree. */
int em_rows_replicate(const em_replicator *to, const em_octree *tree, em_rows **rows);

/** Lists the places of the triangles of rows [first, end), ascending; `places` has room for two a row. */
em_local em_rows_triangles(const em_rows *rows, em_global first, em_global end, em_global *places);

/** Lists the rows of the triangles in some ranges, ascending, in the growing array *found. */
int em_rows_in_ranges(const em_rows *rows, const em_range *ranges, int range_count, em_pool *pool,
                      em_global **found, em_local *count);

/** Lists the triangles near any of rows [first, end), as ascending ranges in the growing array *ranges. */
int em_rows_near(const em_rows *rows, em_global first, em_global end, em_pool *pool, em_range **ranges,
                 int *count);

#endif

/*
 * The octree. Depth 0 is one root cell. Its children, at depth 1, are all the cells of the top level, and
 * each further depth halves the width.
 *
 * A triangle descends by its centroid as far as its size allows, so any cell, not only a leaf, may keep
 * triangles. The cell that keeps a triangle is its home, and its index in the tree's order is its place.
 *
 * Two triangles are near if their cells touch at the depth of the shallower home. The direct method is the
 * tree whose root keeps all triangles.
 */
#ifndef EM_OCTREE_H
#define EM_OCTREE_H

#include "base/ranks/replica.h"
#include "model/surface.h"

enum {
    EM_MAX_DEPTH = 18,
    EM_MOST_TOP_CELLS = 10000,
    EM_MAX_INTERACTIONS = 189,
    EM_MAX_NEAR_RANGES = 27 * (EM_MAX_DEPTH + 1),
    EM_CELL_WIDTH_IN_EDGES = 2 /* in narrower cells the march is unstable */
};

typedef struct {
    double top_width;
    int depth;      /* of the smallest cells; 0 for the direct method */
    int leaf_edges; /* a cell with fewer edges is not split */
} em_octree_shape;

/** Places in the tree's order of triangles. */
typedef struct {
    em_global first, end;
} em_range;

typedef struct {
    int32_t at[3]; /* the low corner, in widths */
    em_global parent, first_child, children;
    em_global first, own_end, end; /* its own triangles, then its descendants' */
    em_global first_neighbour, neighbours;
} em_cell;

typedef struct {
    double width;
    em_global count;
    em_cell *cells;       /* along the curve */
    em_global *neighbour; /* the cells that touch each cell, itself included, ascending */
} em_level;

typedef struct {
    em_pool pool;
    const em_surface *surface;
    int depth; /* the last level that has cells */
    em_level level[EM_MAX_DEPTH + 1];
    int32_t top_cells[3]; /* the size of the top level's grid */
    em_global *triangle;  /* by place: its number in the mesh */
    em_global *home;      /* by place: the cell that keeps it */
    uint8_t *home_depth;
} em_octree;

/** Not collective. The surface must outlive the tree. */
int em_octree_create(const em_surface *surface, em_octree_shape shape, em_octree **tree);
void em_octree_destroy(em_octree **tree);

/** Collective. Gives the other ranks rank 0's tree, on their own copy of its surface. */
int em_octree_replicate(const em_replicator *to, const em_surface *surface, em_octree **tree);

/** How many cells of a width cover the box along each axis. */
void em_octree_grid(const em_surface *surface, double width, int32_t cells[3]);

/** The triangles near a cell's own, as ascending ranges. Returns how many ranges. */
int em_octree_near(const em_octree *tree, int depth, em_global cell, em_range ranges[EM_MAX_NEAR_RANGES]);

/** Whether the triangles at two places are near each other. */
bool em_octree_are_near(const em_octree *tree, em_global a, em_global b);

/** Whether a cell lies below the ground. It then holds only images, which are sources and are never tested.
 */
static inline bool em_octree_is_underground(const em_octree *tree, int depth, em_global cell)
{
    const em_level *level = &tree->level[depth];
    return tree->surface->mesh->images > 0 &&
           (level->cells[cell].at[2] + 1) * level->width < tree->surface->extent.z / 2;
}

/**
 * A cell's interaction list for M2L, ascending: the children of its parent's neighbours that do not touch it.
 * At the top level it is the cell's neighbours instead, whose part of the top convolution M2L subtracts.
 * Underground it is empty.
 */
int em_octree_interactions(const em_octree *tree, int depth, em_global cell,
                           em_global sources[EM_MAX_INTERACTIONS]);

/**
 * Whether every triangle has one home, and each cell's children partition the triangles that it does not
 * keep.
 */
bool em_octree_is_valid(const em_octree *tree);

#endif

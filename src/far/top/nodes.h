/* The nodes of the top level's grid that belong to cells. */
#ifndef EM_TOP_NODES_H
#define EM_TOP_NODES_H

#include "far/stage.h"
#include "far/top/grid.h"

/** A rank's nodes are stored in chunks of this many. */
enum { EM_NODE_CHUNK = 48 };

typedef struct {
    int32_t rank, node, z, lane;
} em_comb_node;

/** The nodes at one y, all z, and the EM_STRIP places in x of one slab. */
typedef struct {
    int32_t slab, y;
    size_t start; /* of its nodes */
} em_comb;

/**
 * Each rank numbers the distinct nodes of its own cells; a node between two ranks' cells has a number on
 * both. All ranks know all occupied combs.
 */
typedef struct {
    const em_top_grid *grid;
    em_local count;    /* on this rank */
    em_local block;    /* the most on any rank, rounded up to whole chunks */
    em_local *of_cell; /* [this rank's cell][x][y][z] */
    em_local comb_count;
    em_comb *combs; /* and one more, to end the last */
    em_comb_node *on_comb;
} em_top_nodes;

/** Not collective. */
int em_top_nodes_init(em_top_nodes *nodes, const em_stage *stage, const em_top_grid *grid);

#endif

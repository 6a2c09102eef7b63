/* The nodes of the top level's grid that belong to cells. */
#ifndef EM_TOP_NODES_H
#define EM_TOP_NODES_H

#include "far/stage.h"
#include "far/top/grid.h"

/** A rank's nodes are stored in chunks of this many. */
enum { EM_NODE_CHUNK = 48 };

typedef struct {
    int32_t rank, node, z;
} em_line_node;

/**
 * Each rank numbers the distinct nodes of its own cells; a node between two ranks' cells has a number on
 * both. A line is the nodes at one (x, y). All ranks know all occupied lines, which are ordered by y and then
 * x.
 */
typedef struct {
    const em_top_grid *grid;
    em_local count;    /* on this rank */
    em_local block;    /* the most on any rank, rounded up to whole chunks */
    em_local *of_cell; /* [this rank's cell][x][y][z] */
    em_local line_count;
    em_local *row_start; /* by y, in the lines */
    int32_t *line_x;
    size_t *line_start; /* in on_line */
    em_line_node *on_line;
} em_top_nodes;

/** Not collective. */
int em_top_nodes_init(em_top_nodes *nodes, const em_stage *stage, const em_top_grid *grid);

#endif

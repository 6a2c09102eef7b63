/* Axis-aligned boxes, and a bounding-volume hierarchy that finds those that meet a given one. */
#ifndef EM_BOXES_H
#define EM_BOXES_H

#include "base/index.h"
#include "base/pool.h"
#include "base/vec3.h"

#include <stdbool.h>

typedef struct {
    vec3 low, high;
} em_box;

static inline em_box em_box_empty(void)
{
    return (em_box){vec3_of(INFINITY, INFINITY, INFINITY), vec3_of(-INFINITY, -INFINITY, -INFINITY)};
}

static inline em_box em_box_around(vec3 point, double reach)
{
    const vec3 corner = vec3_of(reach, reach, reach);
    return (em_box){vec3_sub(point, corner), vec3_add(point, corner)};
}

static inline void em_box_include(em_box *box, em_box part)
{
    for (int d = 0; d < 3; d++) {
        box->low.at[d] = part.low.at[d] < box->low.at[d] ? part.low.at[d] : box->low.at[d];
        box->high.at[d] = part.high.at[d] > box->high.at[d] ? part.high.at[d] : box->high.at[d];
    }
}

static inline bool em_boxes_meet(const em_box *a, const em_box *b)
{
    return a->low.x <= b->high.x && b->low.x <= a->high.x && a->low.y <= b->high.y && b->low.y <= a->high.y &&
           a->low.z <= b->high.z && b->low.z <= a->high.z;
}

typedef struct {
    em_box box;
    em_global id;
} em_boxed;

/** Starts as {0}. Add all items, build, then search. */
typedef struct {
    em_global count;
    em_boxed *items;
    struct em_box_node *nodes;
} em_box_tree;

int em_box_tree_add(em_pool *pool, em_box_tree *tree, em_box box, em_global id);
int em_box_tree_build(em_pool *pool, em_box_tree *tree);

enum { EM_BOX_TREE_DEPTH = 96 };

typedef struct {
    const em_box_tree *tree;
    em_box box;
    em_global next, end; /* the items of the current leaf */
    int pending;
    em_global stack[EM_BOX_TREE_DEPTH];
} em_box_search;

void em_box_search_start(em_box_search *search, const em_box_tree *tree, em_box box);

/** The id of the next item that meets the box, or -1. */
em_global em_box_search_next(em_box_search *search);

#endif

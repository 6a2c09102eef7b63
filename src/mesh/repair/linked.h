/* A radial-edge structure over a soup, and the edge flips and splits that keep it conforming. */
#ifndef EM_LINKED_H
#define EM_LINKED_H

#include "mesh/edges.h"

typedef enum {
    EM_EDGE_FLAT,    /* between two triangles of one plane and the same regions, so that it can be flipped */
    EM_EDGE_CREASE,  /* any other edge */
    EM_EDGE_BOUNDARY /* a boundary edge that is too long, or a part of one */
} em_edge_kind;

typedef struct {
    em_global next; /* the sides on an edge form a ring */
    em_edge_kind kind;
} em_side_link;

typedef struct {
    em_global *at;
    size_t count;
} em_index_list;

typedef struct {
    em_soup *soup; /* oriented */
    em_pool pool;
    em_side_link *links;    /* by side */
    em_global *origin;      /* by triangle: an input triangle of the same flat region */
    em_index_list to_check; /* sides to check for a flip */
    em_index_list changed;  /* triangles, each listed once until the caller clears its `listed` */
    bool *listed;           /* by triangle */
    double max_flipped;     /* no flip lengthens an edge beyond this */
} em_linked_soup;

/** The caller frees its pool, also on failure. */
int em_linked_create(em_soup *soup, em_linked_soup *linked);

int em_linked_mark_changed(em_linked_soup *linked, em_global triangle);

/** These three end by flipping flat edges near the change until those are Delaunay. */
int em_linked_flip(em_linked_soup *linked, em_global side);
int em_linked_split_edge(em_linked_soup *linked, em_global side, double fraction);
int em_linked_split_triangle(em_linked_soup *linked, em_global triangle, vec3 point);

#endif

/* A soup whose triangles know their neighbours, and the local changes that keep it conforming. */
#ifndef EM_LINKED_H
#define EM_LINKED_H

#include "mesh/edges.h"

typedef enum {
    EM_LOOSE,  /* between two triangles in one plane, so it can be flipped without changing the shape */
    EM_CREASE, /* any other edge */
    EM_RIM     /* a boundary edge that is too long, or a part of one */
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
    em_side_link *links;   /* by side */
    em_global *origin;     /* by triangle: an original one, linked to it by loose edges */
    em_index_list suspect; /* sides to check for a flip */
    em_index_list changed; /* triangles, each listed once until the caller clears its `listed` */
    bool *listed;          /* by triangle */
    double flip_cap;       /* no flip lengthens an edge beyond this */
} em_linked_soup;

/** The caller frees its pool, also on failure. */
int em_linked_create(em_soup *soup, em_linked_soup *linked);

int em_linked_mark_changed(em_linked_soup *linked, em_global triangle);

/** These three end by flipping loose edges near the change until those are Delaunay. */
int em_linked_flip(em_linked_soup *linked, em_global side);
int em_linked_split_edge(em_linked_soup *linked, em_global side, double fraction);
int em_linked_split_triangle(em_linked_soup *linked, em_global triangle, vec3 point);

#endif

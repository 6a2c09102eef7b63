/* Cuts: chains or rings of edges that a current along some direction must cross. Not collective. */
#ifndef EM_CUTS_H
#define EM_CUTS_H

#include "mesh/edges.h"

/** The sides along a cut, on one of its two banks. */
typedef struct {
    em_global count;
    em_global *sides;
    bool ahead;       /* whether their triangles lie in the direction from the cut, or against it */
    vec3 centre;      /* of its edges */
    double length;    /* of them all */
    double nearest;   /* the distance from the position to them */
    double spread;    /* the same as a root mean square; infinite if there is no cut */
    double mesh_size; /* the longest side of those triangles */
} em_cut;

/** Starts with `mesh` set and the rest zero. The caller frees its pool. */
typedef struct {
    const em_mesh *mesh;
    em_pool pool;
    em_soup view;
    em_edges edges;
    em_global *group; /* by vertex */
    double *height;   /* by triangle */
    em_cut trial, best;
} em_cutter;

int em_cutter_init(em_cutter *cutter);

/** Leaves in `best` the cut across a unit direction that lies closest round a position. */
int em_cutter_find(em_cutter *cutter, vec3 position, vec3 direction);

bool em_cutter_is_grounded(const em_cutter *cutter, em_global side);

#endif

/*
 * Second-order triangles. With barycentric coordinates l, corners p and the bulge b_k of the side opposite
 * corner k, such a triangle is the surface
 *
 *     x(l) = sum_k l_k p_k + 4 sum_k l_(k+1) l_(k+2) b_k.
 *
 * Refinement works on the flat triangle, and then moves the new vertices onto that surface.
 */
#ifndef EM_CURVED_H
#define EM_CURVED_H

#include "mesh/soup.h"

/** Triangles are numbered as before refinement. */
typedef struct {
    em_global count, vertex_count; /* the curved triangles; the soup's vertices before refinement */
    em_global *patch_of;           /* by triangle; -1 for a flat one */
    struct em_patch *patches;
    double most_stretch;
} em_curvature;

/** Straightens, with a warning, the sides of triangles that their mid-side nodes fold over. */
int em_curvature_find(const em_soup *soup, em_pool *pool, em_curvature *curvature);

static inline bool em_is_curved(const em_curvature *curvature, em_global triangle)
{
    return curvature->count > 0 && curvature->patch_of[triangle] >= 0;
}

/** The largest factor by which the map from the flat triangle lengthens a line; exactly 1 if it is not
 * curved. */
double em_curvature_stretch(const em_curvature *curvature, em_global triangle);

/** Moves the new vertices, and counts them. `origin` gives each triangle's number before refinement. */
int em_curvature_apply(const em_curvature *curvature, const em_global *origin, em_pool *pool, em_soup *soup,
                       em_global *moved);

#endif

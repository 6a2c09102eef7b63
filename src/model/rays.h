/* Rays along the normals of a surface, and the triangles that they meet. In the solver's units. */
#ifndef EM_RAYS_H
#define EM_RAYS_H

#include "mesh/boxes.h"
#include "model/surface.h"

typedef struct {
    const em_surface *surface;
    em_box_tree boxes;
} em_ray_targets;

/** All triangles, or those that bound a solid. The targets live in `pool`. */
int em_ray_targets_init(em_ray_targets *targets, const em_surface *surface, bool solid_only, em_pool *pool);

typedef struct {
    em_global triangle; /* -1: none */
    double distance;    /* signed */
} em_ray_hit;

/**
 * Of the targets that x + s normal meets for s in [from, to], the one with the least |s|. The triangle `own`,
 * on which x lies, does not count. Threads may call it at once.
 */
em_ray_hit em_ray_cast(const em_ray_targets *targets, em_global own, vec3 x, vec3 normal, double from,
                       double to);

#endif

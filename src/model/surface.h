/* The mesh in the solver's units (model/units.h), with the low corner of its bounding box at the origin. */
#ifndef EM_SURFACE_H
#define EM_SURFACE_H

#include "mesh/triangle.h"

typedef struct {
    const em_mesh *mesh;
    double length;             /* L, the longest side of the box, in metres */
    vec3 extent;               /* the sides of the box, over L */
    em_global solid_triangles; /* how many triangles bound a solid */
} em_surface;

em_surface em_surface_of(const em_mesh *mesh);

/** Triangle t of the mesh, shifted and scaled. */
em_triangle em_surface_triangle(const em_surface *surface, em_global t);

/** The image of a point, on a mirrored mesh: the ground halves its box. */
static inline vec3 em_surface_mirrored(const em_surface *surface, vec3 x)
{
    return em_mirrored(x, surface->extent.z / 2);
}

static inline vec3 em_surface_corner(const em_surface *surface, em_global t, int k)
{
    const em_mesh *mesh = surface->mesh;
    return vec3_scale(1 / surface->length, vec3_sub(mesh->vertices[mesh->triangles[t][k]], mesh->low));
}

#endif

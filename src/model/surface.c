#include "model/surface.h"

em_surface em_surface_of(const em_mesh *mesh)
{
    const vec3 size = vec3_sub(mesh->high, mesh->low);
    const double length = fmax(size.x, fmax(size.y, size.z));
    em_global solid = 0;
    for (em_global t = 0; t < mesh->triangle_count; t++)
        solid += mesh->bounds_solid[t];
    return (em_surface){mesh, length, vec3_scale(1 / length, size), solid};
}

em_triangle em_surface_triangle(const em_surface *surface, em_global t)
{
    vec3 corner[3];
    for (int k = 0; k < 3; k++)
        corner[k] = em_surface_corner(surface, t, k);
    return em_triangle_of(corner);
}

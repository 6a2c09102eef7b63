#include "tree/surface.h"

em_surface em_surface_of(const em_mesh *mesh)
{
    const vec3 size = vec3_sub(mesh->high, mesh->low);
    const double length = fmax(size.x, fmax(size.y, size.z));
    return (em_surface){mesh, length, vec3_scale(1 / length, size)};
}

em_triangle em_surface_triangle(const em_surface *surface, em_global t)
{
    const em_mesh *mesh = surface->mesh;
    em_triangle made = {0};
    for (int k = 0; k < 3; k++) {
        const vec3 metres = vec3_sub(mesh->vertices[mesh->triangles[t][k]], mesh->low);
        made.corner[k] = vec3_scale(1 / surface->length, metres);
        made.centroid = vec3_add_scaled(made.centroid, 1.0 / 3, made.corner[k]);
    }
    for (int k = 0; k < 3; k++) {
        made.side[k] = vec3_distance(made.corner[(k + 1) % 3], made.corner[(k + 2) % 3]);
        made.longest = made.side[k] > made.longest ? made.side[k] : made.longest;
    }
    const vec3 twice_area =
        vec3_cross(vec3_sub(made.corner[1], made.corner[0]), vec3_sub(made.corner[2], made.corner[0]));
    made.area = vec3_norm(twice_area) / 2;
    made.normal = vec3_scale(0.5 / made.area, twice_area);
    return made;
}

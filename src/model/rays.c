#include "model/rays.h"

int em_ray_targets_init(em_ray_targets *targets, const em_surface *surface, bool solid_only, em_pool *pool)
{
    const em_mesh *mesh = surface->mesh;
    *targets = (em_ray_targets){.surface = surface};
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        em_box box = em_box_empty();
        for (int k = 0; k < 3; k++)
            em_box_include(&box, em_box_around(em_surface_corner(surface, t, k), 1e-12));
        if (!solid_only || mesh->bounds_solid[t])
            TRY(em_box_tree_add(pool, &targets->boxes, box, t));
    }
    return em_box_tree_build(pool, &targets->boxes);
}

/* The line passes through the triangle if it passes all three sides the same way round. Else infinite. */
static double distance_to(const em_surface *surface, em_global t, vec3 x, vec3 direction)
{
    vec3 corner[3];
    double turn[3];
    for (int k = 0; k < 3; k++)
        corner[k] = vec3_sub(em_surface_corner(surface, t, k), x);
    for (int k = 0; k < 3; k++)
        turn[k] = vec3_dot(direction, vec3_cross(corner[(k + 1) % 3], corner[(k + 2) % 3]));
    const double sum = turn[0] + turn[1] + turn[2];
    double distance = 0;
    for (int k = 0; k < 3; k++) {
        if (sum == 0 || turn[k] / sum < -1e-9)
            return INFINITY;
        distance += turn[k] / sum * vec3_dot(direction, corner[k]);
    }
    return distance;
}

em_ray_hit em_ray_cast(const em_ray_targets *targets, em_global own, vec3 x, vec3 normal, double from,
                       double to)
{
    em_box box = em_box_around(vec3_add_scaled(x, from, normal), 0);
    em_box_include(&box, em_box_around(vec3_add_scaled(x, to, normal), 0));
    em_box_search search;
    em_box_search_start(&search, &targets->boxes, box);
    em_ray_hit hit = {-1, INFINITY};
    for (em_global t; (t = em_box_search_next(&search)) >= 0;) {
        const double distance = t == own ? INFINITY : distance_to(targets->surface, t, x, normal);
        if (distance >= from && distance <= to && fabs(distance) < fabs(hit.distance))
            hit = (em_ray_hit){t, distance};
    }
    return hit;
}

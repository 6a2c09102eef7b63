#include "model/thickness.h"

enum { RAYS = 100 };

/*
 * The distance from the centroid of `from`, along its inward normal, to where that ray leaves the body
 * through `exit`. Infinite if the ray misses `exit`.
 */
static double depth_behind(const em_triangle *from, const em_triangle *exit)
{
    const double facing = -vec3_dot(from->normal, exit->normal);
    const double gap = vec3_dot(vec3_sub(exit->centroid, from->centroid), exit->normal);
    if (facing <= 0 || gap <= 0)
        return INFINITY;
    const vec3 hit = vec3_add_scaled(from->centroid, -gap / facing, from->normal);
    for (int k = 0; k < 3; k++) {
        const vec3 side =
            vec3_cross(vec3_sub(exit->corner[k], hit), vec3_sub(exit->corner[(k + 1) % 3], hit));
        if (vec3_dot(side, exit->normal) < -1e-9 * exit->area)
            return INFINITY;
    }
    return gap / facing;
}

double em_surface_thickness(const em_surface *surface, double share)
{
    const em_global count = surface->mesh->triangle_count;
    double area = 0, passed = 0, depth[RAYS];
    for (em_global t = 0; t < count; t++)
        area += em_surface_triangle(surface, t).area;
    em_triangle start[RAYS];
    int rays = 0;
    for (em_global t = 0; t < count; t++) {
        const em_triangle shape = em_surface_triangle(surface, t);
        for (passed += shape.area; rays < RAYS && (rays + M_SQRT1_2) * area < passed * RAYS; rays++)
            start[rays] = shape;
    }
    for (int i = 0; i < RAYS; i++)
        depth[i] = INFINITY;
#pragma omp parallel for reduction(min : depth[:RAYS])
    for (em_global t = 0; t < count; t++) {
        const em_triangle exit = em_surface_triangle(surface, t);
        for (int i = 0; i < rays; i++) {
            const double here = depth_behind(&start[i], &exit);
            depth[i] = here < depth[i] ? here : depth[i];
        }
    }
    /* The quantile: the least depth with more than `share` of the rays at or below it. */
    double least = INFINITY;
    for (int i = 0; i < rays; i++) {
        int within = 0;
        for (int j = 0; j < rays; j++)
            within += depth[j] <= depth[i];
        least = within > share * rays ? fmin(least, depth[i]) : least;
    }
    return least;
}

#include "fields/geometry.h"

/* A probe closer than this share of the nearest triangle's size is on it. */
static const double TOUCHING = 1e-6;

em_triangle em_triangle_quarter(const em_triangle *facet, int quarter)
{
    vec3 corner[3];
    for (int k = 0; k < 3; k++) {
        const int a = quarter < 3 ? quarter : (k + 1) % 3, b = quarter < 3 ? k : (k + 2) % 3;
        corner[k] = vec3_scale(0.5, vec3_add(facet->corner[a], facet->corner[b]));
    }
    return em_triangle_of(corner);
}

static double facet_distance(const em_triangle *facet, vec3 point)
{
    const vec3 *c = facet->corner;
    const vec3 normal = facet->normal;
    double to_outline = INFINITY;
    bool above = true;
    for (int k = 0; k < 3; k++) {
        const vec3 side = vec3_sub(c[(k + 1) % 3], c[k]), offset = vec3_sub(point, c[k]);
        const double along = fmin(1, fmax(0, vec3_dot(offset, side) / vec3_dot(side, side)));
        to_outline = fmin(to_outline, vec3_norm(vec3_add_scaled(offset, -along, side)));
        above = above && vec3_dot(vec3_cross(side, offset), normal) >= 0;
    }
    return above ? fabs(vec3_dot(vec3_sub(point, c[0]), normal)) : to_outline;
}

em_global em_nearest_triangle(const em_mesh *mesh, vec3 point, double *distance)
{
    em_global nearest = 0;
    double best = INFINITY;
    *distance = INFINITY;
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        const em_triangle facet = em_mesh_triangle(mesh, t);
        const double to_centroid = vec3_distance(point, facet.centroid);
        if (to_centroid - facet.longest > best)
            continue;
        const double to_facet = facet_distance(&facet, point), score = to_facet + 1e-9 * to_centroid;
        if (score < best) {
            best = score;
            nearest = t;
            *distance = to_facet;
        }
    }
    return nearest;
}

int em_check_probe(const em_mesh *mesh, const em_wave *source, vec3 point, double *distance)
{
    const em_triangle nearest = em_mesh_triangle(mesh, em_nearest_triangle(mesh, point, distance));
    const char *fault = NULL;
    if (*distance < TOUCHING * nearest.longest)
        fault = "lies on the surface, where the field jumps; move it to one side";
    else if (source->is_dipole && vec3_distance(point, source->origin) == 0)
        fault = "lies on the dipole, where the field is infinite";
    return fault
               ? em_fail(ECHOMOT_ERR_INPUT, "the probe at (%g, %g, %g) %s", point.x, point.y, point.z, fault)
               : ECHOMOT_OK;
}

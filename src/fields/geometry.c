#include "fields/geometry.h"

em_bearing em_bearing_of(double theta, double phi)
{
    const double t = fmod(theta, 360) * M_PI / 180, p = fmod(phi, 360) * M_PI / 180;
    return (em_bearing){vec3_of(sin(t) * cos(p), sin(t) * sin(p), cos(t)),
                        vec3_of(cos(t) * cos(p), cos(t) * sin(p), -sin(t)), vec3_of(-sin(p), cos(p), 0)};
}

em_facet em_facet_of(const em_mesh *mesh, em_global triangle)
{
    em_facet facet;
    for (int k = 0; k < 3; k++)
        facet.corner[k] = mesh->vertices[mesh->triangles[triangle][k]];
    for (int k = 0; k < 3; k++)
        facet.side[k] = vec3_distance(facet.corner[(k + 1) % 3], facet.corner[(k + 2) % 3]);
    return facet;
}

em_facet em_facet_quarter(const em_facet *facet, int quarter)
{
    em_facet part;
    for (int k = 0; k < 3; k++) {
        const int a = quarter < 3 ? quarter : (k + 1) % 3, b = quarter < 3 ? k : (k + 2) % 3;
        part.corner[k] = vec3_scale(0.5, vec3_add(facet->corner[a], facet->corner[b]));
        part.side[k] = facet->side[k] / 2;
    }
    return part;
}

static double facet_distance(const em_facet *facet, vec3 point)
{
    const vec3 *c = facet->corner;
    const vec3 normal = vec3_unit(vec3_cross(vec3_sub(c[1], c[0]), vec3_sub(c[2], c[0])));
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
        const em_facet facet = em_facet_of(mesh, t);
        const double to_centroid = vec3_distance(point, em_facet_centroid(&facet));
        if (to_centroid - em_facet_longest(&facet) > best)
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

/* Directions, and triangles as an observer sees them. */
#ifndef EM_FIELDS_GEOMETRY_H
#define EM_FIELDS_GEOMETRY_H

#include "mesh/mesh.h"

/** The spherical unit vectors of a direction. */
typedef struct {
    vec3 radial, theta, phi;
} em_bearing;

/** Degrees, theta from +z and phi from +x. */
em_bearing em_bearing_of(double theta, double phi);

typedef struct {
    vec3 corner[3];
    double side[3]; /* the length opposite each corner */
} em_facet;

em_facet em_facet_of(const em_mesh *mesh, em_global triangle);

static inline double em_facet_longest(const em_facet *facet)
{
    return fmax(facet->side[0], fmax(facet->side[1], facet->side[2]));
}

static inline vec3 em_facet_centroid(const em_facet *facet)
{
    return vec3_scale(1.0 / 3, vec3_add(facet->corner[0], vec3_add(facet->corner[1], facet->corner[2])));
}

/** The half function of side k at y, times the triangle's area. Its divergence, likewise, is side[k]. */
static inline vec3 em_facet_half_function(const em_facet *facet, int k, vec3 y)
{
    return vec3_scale(facet->side[k] / 2, vec3_sub(y, facet->corner[k]));
}

/** One of the four triangles that the midpoints of the sides cut it into. */
em_facet em_facet_quarter(const em_facet *facet, int quarter);

/** The triangle that holds the surface's nearest point. Among equals, the one whose centroid is nearest. */
em_global em_nearest_triangle(const em_mesh *mesh, vec3 point, double *distance);

#endif

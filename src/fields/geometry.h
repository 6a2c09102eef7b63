/* Geometry for probes: subdividing a triangle, and finding the nearest one. */
#ifndef EM_FIELDS_GEOMETRY_H
#define EM_FIELDS_GEOMETRY_H

#include "mesh/triangle.h"

/** One of the four triangles that the midpoints of the sides cut it into. */
em_triangle em_triangle_quarter(const em_triangle *facet, int quarter);

/** The triangle that holds the surface's nearest point. Among equals, the one whose centroid is nearest. */
em_global em_nearest_triangle(const em_mesh *mesh, vec3 point, double *distance);

#endif

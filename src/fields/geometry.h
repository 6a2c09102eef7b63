/* Geometry for probes: subdividing a triangle, and finding the nearest one. */
#ifndef EM_FIELDS_GEOMETRY_H
#define EM_FIELDS_GEOMETRY_H

#include "incident/incident.h"
#include "mesh/triangle.h"

/** One of the four triangles that the midpoints of the sides cut it into. */
em_triangle em_triangle_quarter(const em_triangle *facet, int quarter);

/** The triangle that holds the surface's nearest point. Among equals, the one whose centroid is nearest. */
em_global em_nearest_triangle(const em_mesh *mesh, vec3 point, double *distance);

/** Refuses a probe on the surface or on the source's dipole. Gives its distance from the surface. */
int em_check_probe(const em_mesh *mesh, const em_wave *source, vec3 point, double *distance);

/** Whether a piece of a triangle is too near a probe for one quadrature rule, after `depth` quarterings. */
static inline bool em_piece_is_near(const em_triangle *piece, vec3 probe, int depth)
{
    return depth < 30 && piece->longest > 0.4 * vec3_distance(probe, piece->centroid);
}

#endif

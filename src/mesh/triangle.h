/* The shape of one triangle, and the halves of RWG functions on it. */
#ifndef EM_TRIANGLE_H
#define EM_TRIANGLE_H

#include "mesh/mesh.h"

typedef struct {
    vec3 corner[3], normal, centroid;
    double side[3]; /* the length opposite each corner */
    double area, longest;
} em_triangle;

em_triangle em_triangle_of(const vec3 corner[3]);

/** In metres. */
em_triangle em_mesh_triangle(const em_mesh *mesh, em_global t);

/** The least of its three altitudes. */
static inline double em_triangle_altitude(const em_triangle *triangle)
{
    return 2 * triangle->area / triangle->longest;
}

/** The half function of side k at y, times the triangle's area. Its divergence, likewise, is side[k]. */
static inline vec3 em_half_function(const em_triangle *triangle, int k, vec3 y)
{
    return vec3_scale(triangle->side[k] / 2, vec3_sub(y, triangle->corner[k]));
}

/** The half function of one of the mesh's sides itself, at the centroid of its triangle. */
vec3 em_half_function_at_centroid(const em_mesh *mesh, em_global side);

/** The integral of the product of the half functions of sides i and j. */
double em_half_function_product(const em_triangle *triangle, int i, int j);

/** 4 sqrt(3) area / sum of the squared sides: 1 for an equilateral triangle, 0 for a flat one. */
double em_triangle_quality(vec3 a, vec3 b, vec3 c);

#endif

/* The mesh in the solver's units: the longest side of its box is 1, as are c and eta. */
#ifndef EM_SURFACE_H
#define EM_SURFACE_H

#include "mesh/triangle.h"

typedef struct {
    const em_mesh *mesh;
    double length; /* L, in metres */
    vec3 extent;   /* of the box, whose low corner is the origin */
} em_surface;

em_surface em_surface_of(const em_mesh *mesh);

em_triangle em_surface_triangle(const em_surface *surface, em_global t);

#endif

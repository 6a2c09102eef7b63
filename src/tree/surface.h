/* The mesh in the solver's units: the longest side of its box is 1, as are c and eta. */
#ifndef EM_SURFACE_H
#define EM_SURFACE_H

#include "mesh/mesh.h"

typedef struct {
    const em_mesh *mesh;
    double length; /* L, in metres */
    vec3 extent;   /* of the box, whose low corner is the origin */
} em_surface;

typedef struct {
    vec3 corner[3], normal, centroid;
    double side[3]; /* the length opposite each corner */
    double area, longest;
} em_triangle;

em_surface em_surface_of(const em_mesh *mesh);

em_triangle em_surface_triangle(const em_surface *surface, em_global t);

/** The equation: d/dt EFIE + theta (rate d/dt + zeta) MFIE on closed bodies, and its first term elsewhere. */
typedef struct {
    double step; /* dt */
    double theta, rate, zeta;
    int spline_order; /* of the B-spline N in time */
} em_cfie;

static inline double em_cfie_theta(const em_cfie *cfie, const em_surface *surface, em_global t)
{
    return surface->mesh->bounds_solid[t] ? cfie->theta : 0;
}

#endif

/* The equation, which the near and the far field must agree on; doc/theory.md, "The equation". */
#ifndef EM_CFIE_H
#define EM_CFIE_H

#include "tree/surface.h"

/** d/dt EFIE + theta (rate d/dt + zeta) MFIE on closed bodies, and its first term elsewhere. */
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

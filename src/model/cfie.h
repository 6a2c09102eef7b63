/*
 * The combined-field integral equation (CFIE), as the near field, the far field and the excitation all read
 * it; doc/theory.md, "The equation".
 */
#ifndef EM_CFIE_H
#define EM_CFIE_H

#include "model/surface.h"

/** d/dt EFIE + mfie_weight (rate d/dt + zeta) MFIE on closed bodies, and d/dt EFIE elsewhere. */
typedef struct {
    double step;               /* dt, in the solver's units */
    double mfie_weight;        /* the paper's theta */
    double rate, zeta;         /* CFIE1 has both; CFIE2 has zeta = 0, and CFIE3 has rate = 0 */
    const float *mfie_weights; /* by triangle, in place of mfie_weight; or NULL */
    int spline_order;          /* of the B-spline N in time */
} em_cfie;

/** The MFIE weight of test triangle t, in the mesh's numbering. */
static inline double em_cfie_mfie_weight(const em_cfie *cfie, const em_surface *surface, em_global t)
{
    if (cfie->mfie_weights)
        return cfie->mfie_weights[t];
    return surface->mesh->bounds_solid[t] ? cfie->mfie_weight : 0;
}

#endif

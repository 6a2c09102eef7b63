/* The MFIE's weight on each triangle, and how much it leaves to the dampers; doc/theory.md, "The equation".
 */
#ifndef EM_MFIE_WEIGHTS_H
#define EM_MFIE_WEIGHTS_H

#include "model/surface.h"

/** 0 up to `none`, and 1 from `full` on; they may be in either order. */
static inline double em_ramp(double x, double none, double full)
{
    return fmax(0, fmin(1, (x - none) / (full - none)));
}

/** From 0 to 1, how far a body is so many radians long that the far field pumps waves which graze it. */
static inline double em_body_longness(double wavenumber)
{
    return em_ramp(wavenumber, 18, 45);
}

typedef struct {
    float *weight; /* by triangle */
    /* By triangle: 1 where the EFIE acts alone, down to 0 where the MFIE keeps it stable. */
    float *efie_share;
    double mean_share2; /* the mean of its square over the area */
    /* By triangle: 1 where the opposite face is within a radian, as on a wing, down to 0 on a fat part. */
    float *slimness;
    double grazing; /* from 0 to 1: how far the body is both long and finely meshed */
} em_mfie_weights;

/**
 * The weight is `given` on all triangles that bound a solid, or if that is NaN follows the local thickness.
 * `wavenumber` is that at the top of the band. The arrays live in `pool`.
 */
int em_mfie_weights_init(em_mfie_weights *weights, const em_surface *surface, double given, double wavenumber,
                         em_pool *pool);

#endif

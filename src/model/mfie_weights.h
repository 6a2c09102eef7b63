/* The MFIE's weight on each triangle, and how much it leaves to the dampers; doc/theory.md, "The equation".
 */
#ifndef EM_MFIE_WEIGHTS_H
#define EM_MFIE_WEIGHTS_H

#include "model/surface.h"

typedef struct {
    float *weight; /* by triangle */
    /* By triangle: 1 where the EFIE acts alone, down to 0 where the MFIE keeps it stable. */
    float *efie_share;
    double mean_share2; /* the mean of its square over the area */
    /* By triangle: 1 where the opposite face is within a radian, as on a wing, down to 0 on a fat part. */
    float *slimness;
} em_mfie_weights;

/**
 * The weight is `given` on all triangles that bound a solid, or if that is NaN follows the local thickness.
 * `wavenumber` is that at the top of the band. The arrays live in `pool`.
 */
int em_mfie_weights_init(em_mfie_weights *weights, const em_surface *surface, double given, double wavenumber,
                         em_pool *pool);

#endif

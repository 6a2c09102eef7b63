/*
 * The sizes of the march's own arrays. The plan cannot ask the march, which is built from it. So it sets the
 * lengths of the rings here, where the march takes them, and the march asserts the size of a facet.
 */
#ifndef EM_MARCH_SIZE_H
#define EM_MARCH_SIZE_H

#include "base/vec3.h"
#include "near/bands.h"
#include "tree/footprint.h"

/** What the excitation keeps of a triangle, apart from its points. */
enum { EM_FACET_BYTES = 15 * sizeof(float) };

/** The steps in the ring of currents. They cover the near field's lags after a restart, and the solve's
 * guess. */
static inline int em_march_past_steps(int near_lag, int far_horizon)
{
    return em_max(near_lag + 4, far_horizon);
}

/** The steps in the ring of right-hand sides. */
static inline int em_march_future_steps(int far_reach)
{
    return em_max(EM_MAX_SPAN, far_reach);
}

/** Of the two rings, which have `steps` in all, the excitation with `points` on each triangle, and the norm.
 */
static inline em_footprint em_march_footprint(double rows, int steps, int points)
{
    /* There are two triangles to three rows, and those on the rim of a patch are kept twice. */
    const double facets = 0.8 * rows;
    return (em_footprint){.shared = facets * (EM_FACET_BYTES + (double)points * sizeof(vec3)) +
                                    rows * (sizeof(uint16_t[2]) + sizeof(float)),
                          .wave = sizeof(float) * rows * steps};
}

#endif

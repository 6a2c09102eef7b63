/*
 * Lossy walls round a cavity. The march's own error in time acts on any wide surface as a resistance, which
 * matters only where nothing radiates; doc/theory.md, "Sheets". Not collective.
 */
#ifndef EM_WALLS_H
#define EM_WALLS_H

#include "case/case.h"
#include "model/surface.h"

/** That resistance, over the medium's impedance, at a phase of so many radians a step. */
static inline double em_march_resistance(double phase)
{
    return phase * phase / 24;
}

/** A wall's filter makes up for that as long as it is no more than this share of the wall's own. */
static const double EM_WALL_SHARE = 0.3;

/**
 * The mean resistance in ohms, at a frequency, of the sheets that face another part of the surface; or 0
 * unless most of the body's area is such walls. `surface` may be the mirrored form of `body`.
 */
int em_walls_resistance(const em_case *spec, const em_mesh *body, const em_surface *surface, double frequency,
                        double *resistance);

#endif

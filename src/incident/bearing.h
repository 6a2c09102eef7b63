/* Directions given by angles. */
#ifndef EM_BEARING_H
#define EM_BEARING_H

#include "base/vec3.h"

/** The spherical unit vectors of a direction. */
typedef struct {
    vec3 radial, theta, phi;
} em_bearing;

/** Degrees, theta from +z and phi from +x. Exact at right angles, so an axis has no stray components. */
em_bearing em_bearing_of(double theta, double phi);

#endif

/* Directions given by angles. */
#ifndef EM_BEARING_H
#define EM_BEARING_H

#include "base/vec3.h"

/** The spherical unit vectors of a direction. */
typedef struct {
    vec3 radial, theta, phi;
} em_bearing;

/** Degrees, theta from +z and phi from +x. Exact at multiples of 90, so an axis's other components are 0. */
em_bearing em_bearing_of(double theta, double phi);

#endif

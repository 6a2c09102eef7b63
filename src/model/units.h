/* The solver's units, in which the longest side of the body's box, the wave speed and the impedance are 1. */
#ifndef EM_UNITS_H
#define EM_UNITS_H

#include <math.h>

typedef struct {
    double second;    /* the unit of time, in seconds */
    double impedance; /* the unit of E / J, in ohms */
} em_units;

/** For a unit of length in metres, and a medium's permittivity and permeability in SI units. */
static inline em_units em_units_of(double length, double epsilon, double mu)
{
    return (em_units){length * sqrt(epsilon * mu), sqrt(mu / epsilon)};
}

#endif

/* The radiation integral of a current at one frequency. */
#ifndef EM_RADIATION_H
#define EM_RADIATION_H

#include "incident/bearing.h"
#include "mesh/mesh.h"

#include <complex.h>

/**
 * Not collective. Fills `integral` [count] with the theta and phi parts of Int J(y) exp(i k r . (y - m)) dS,
 * where J has the given RWG coefficients, r is each bearing and m is the middle of the mesh's box.
 */
int em_radiation_integral(const em_mesh *mesh, const double complex *coefficients, double wavelength,
                          int count, const em_bearing *bearings, double complex (*integral)[2]);

#endif

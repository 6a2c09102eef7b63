/*
 * Far fields as phasors. An amplitude s stands for the field s exp(-j k r) / (sqrt(4 pi) r), at a distance r
 * from the origin. It includes a dipole's own radiation, and the images in the ground. Not collective.
 */
#ifndef EM_PHASOR_FAR_FIELD_H
#define EM_PHASOR_FAR_FIELD_H

#include "fields/phasors/currents.h"
#include "incident/bearing.h"

/** Fills `amplitude` [count] with the parts along each bearing's theta and phi, also below the ground. */
int em_far_amplitudes(const em_phasor *current, int count, const em_bearing *bearings,
                      double complex (*amplitude)[2]);

/** The same at theta and phi in degrees, in an echomot_basis, and zero below the ground. */
int em_far_parts(const em_phasor *current, int basis, int count, const double (*angles)[2],
                 double complex (*amplitude)[2]);

/** This rank's share of the integral of |s|^2 / (4 pi) over the directions that are above the ground. */
int em_far_power(const em_phasor *current, double *share);

#endif

/*
 * The current as a phasor, from which the rest of this folder works. It follows exp(+j omega t), for a plane
 * wave of 1 V/m whose phase is 0 at the origin, a dipole of 1 C m, or a port's source of 1 V.
 */
#ifndef EM_PHASOR_CURRENTS_H
#define EM_PHASOR_CURRENTS_H

#include "base/share.h"
#include "fields/solution.h"

typedef struct {
    const em_solution *solution;
    int wave;                           /* one of the case's */
    size_t index;                       /* of the frequency in its list */
    double frequency, wavenumber;       /* Hz, and radians a metre */
    const double complex *coefficients; /* by RWG function */
    const double complex *halves;       /* by side: the coefficient of its half function */
} em_phasor;

typedef int em_phasor_use(const em_phasor *current, void *context);

/** Not collective. Calls `use` at each of the frequencies `which` of the list, in order. */
int em_phasors_visit(em_solution *solution, int wave, const double *frequency, em_share which,
                     em_phasor_use *use, void *context);

/** The wave's unit vector of polarisation, or the dipole's axis. */
void em_phasor_polarization(const em_phasor *current, double complex polarization[3]);

/** Collective. Fills `current` [frequency][triangle][3] with J at the centroids. */
int em_current_phasors(em_solution *solution, int wave, int frequencies, const double *frequency,
                       double complex *current);

static inline double em_squared(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static inline double complex em_part_along(vec3 unit, const double complex v[3])
{
    return unit.x * v[0] + unit.y * v[1] + unit.z * v[2];
}

#endif

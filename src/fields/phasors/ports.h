/* The voltages and currents of ports, and the matrices of the network that they make. */
#ifndef EM_PHASOR_PORTS_H
#define EM_PHASOR_PORTS_H

#include "fields/phasors/currents.h"

/** In amperes, along the port's direction. */
double complex em_port_current(const em_phasor *current, int port);

/** Collective. Fills `phasors` [frequency][port][2] with the voltage and the current. */
int em_port_phasors(em_solution *solution, int wave, int frequencies, const double *frequency,
                    double complex *phasors);

/** Refuses a run that does not drive its ports. */
int em_check_driven(const em_solution *solution);

/** Collective. Fills `s` and `z` [frequency][to][from]. Z is NaN where it does not exist. */
int em_port_matrices(em_solution *solution, int frequencies, const double *frequency, double complex *s,
                     double complex *z);

/** Turns one frequency's S into that for the same `reference` resistance at every port. Destroys `work`
 * [to][from]. */
void em_port_renormalize(const em_case *spec, double reference, double complex *s, double complex *work);

#endif

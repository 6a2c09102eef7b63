/* The excitation V^b: the incident field or a port's voltage, tested with the RWG functions of this rank's
 * rows. */
#ifndef EM_EXCITATION_H
#define EM_EXCITATION_H

#include "incident/incident.h"
#include "model/cfie.h"
#include "model/units.h"
#include "tree/ring.h"
#include "tree/rows.h"

typedef struct em_excitation em_excitation;

/** Not collective. For rows [first, end), with a rule of `points` points. With `differences`, time
 * derivatives are differences over the step. It lives in `pool`. */
int em_excitation_create(const em_rows *rows, em_global first, em_global end, const em_cfie *cfie, int points,
                         bool drives_ports, bool differences, em_units units, em_pool *pool,
                         em_excitation **excitation);

/** Adds the right-hand side for J^b of `waves` waves, from `first_wave` on, to the ring. */
void em_excitation_add(const em_excitation *excitation, const em_incident *incident, int first_wave,
                       int waves, int b, const em_ring *future);

#endif

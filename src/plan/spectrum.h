/* The inputs of the fast method's error model: the current's power spectrum, and the body's orientation. */
#ifndef EM_PLAN_SPECTRUM_H
#define EM_PLAN_SPECTRUM_H

#include "far/orders.h"
#include "incident/incident.h"
#include "model/units.h"

/**
 * `step` is in seconds. If the case gives a band, all of it counts in full, whatever the pulse's spectrum.
 */
em_error_model em_plan_error_model(const em_surface *surface, em_units units, const em_incident *incident,
                                   double step, const em_incident_options *given);

#endif

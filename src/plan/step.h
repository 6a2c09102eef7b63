/* The choice of the time step. */
#ifndef EM_PLAN_STEP_H
#define EM_PLAN_STEP_H

#include "incident/incident.h"
#include "model/surface.h"
#include "model/units.h"

/**
 * Sets *chosen, in seconds: to `given`, or if that is 0 to a default for the mesh and the pulse. Warns if the
 * step or the mesh is too coarse for the pulse. Refuses a pulse that is far too long for the default step,
 * unless the case gives the number of steps.
 */
int em_plan_choose_step(const em_surface *surface, em_units units, const em_incident *incident, double given,
                        bool steps_are_given, double *chosen);

/**
 * Shortens a step that was not given until the march's own loss on thin strips and wires is small: on those
 * that ports cut, and on a body that is mostly such. Warns if the step stays too long for a port.
 */
int em_plan_fit_step_to_wires(const em_surface *surface, const em_mesh *body, em_units units, double top,
                              bool is_given, double *step);

/**
 * Shortens a step that was not given until the march's own loss can be made up for in a cavity's walls, of so
 * many ohms at the band's `top`. Warns if that would take too short a step.
 */
void em_plan_fit_step_to_walls(double walls, em_units units, double top, bool is_given, double *step);

#endif

/* The field that the current radiates, in time. */
#ifndef EM_RETARDED_H
#define EM_RETARDED_H

#include "fields/solution.h"
#include "incident/bearing.h"

/**
 * A probe has E in V/m and H in A/m. A far observer has r E_theta and r E_phi in V, at the time t + r / c.
 */
enum { EM_PROBE_PARTS = 6, EM_FAR_PARTS = 2 };

typedef struct {
    bool far;
    bool buried;        /* below the ground plane, where there is no field */
    vec3 point;         /* of a probe; off the surface */
    em_bearing bearing; /* of a far observer; r is measured from the origin */
    int delay;          /* steps, at most what a signal from any point of the surface takes */
} em_observer;

/**
 * Collective. Fills `field` [observer][part][n] with the scattered field at the steps delay + n, for n below
 * the wave's count of steps. The observers are all probes or all far.
 */
int em_retarded_field(const em_solution *solution, int wave, int count, const em_observer *observers,
                      double *field);

#endif

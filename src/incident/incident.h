/* The incident waves of a case. They share one waveform. */
#ifndef EM_INCIDENT_H
#define EM_INCIDENT_H

#include "base/vec3.h"
#include "case/case.h"
#include "mesh/mesh.h"

#include <complex.h>

typedef struct em_incident em_incident;

/** The field at a point. The magnetic field is given as eta H, so both are in V/m, and their rates in V/m/s.
 */
typedef struct {
    vec3 e, h, e_rate, h_rate;
} em_field;

/** Not collective. Keeps no pointer to the case or the mesh. */
int em_incident_create(const em_case *spec, const em_mesh *mesh, em_incident **incident);
void em_incident_destroy(em_incident **incident);

int em_incident_wave_count(const em_incident *incident);

/** One wave's field at `count` points, in metres, at `time` seconds. Threads may call it at once. */
void em_incident_field(const em_incident *incident, int wave, double time, int count, const vec3 *points,
                       em_field *field);

/** Outside [*first, *last] seconds the wave's field is below 1e-12 of its peak throughout the given ball. */
void em_incident_window(const em_incident *incident, int wave, vec3 centre, double radius, double *first,
                        double *last);

/** The integral of amplitude w(u) exp(-2 pi i frequency u) du. */
double complex em_incident_spectrum(const em_incident *incident, double frequency);

/** The frequency in Hz above which the spectrum's magnitude stays below `level` times its peak. */
double em_incident_band_top(const em_incident *incident, double level);

/** The top of the band in Hz where results are to be trusted: max_frequency, if the case gives it. */
double em_incident_max_frequency(const em_incident *incident);

#endif

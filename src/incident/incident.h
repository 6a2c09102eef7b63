/* The incident fields of a case: plane waves, a dipole, or the voltages of its ports. They share one
 * waveform. */
#ifndef EM_INCIDENT_H
#define EM_INCIDENT_H

#include "base/vec3.h"
#include "case/case.h"
#include "mesh/mesh.h"

#include <complex.h>

/** A frequency is in the band of a waveform where its spectrum exceeds this share of the peak. */
#define EM_BAND_LEVEL 0.01

typedef struct em_incident em_incident;

/**
 * The field at a point. The magnetic field is given as eta H, so both are in V/m, and their rates in V/m/s.
 */
typedef struct {
    vec3 e, h, e_rate, h_rate;
} em_field;

/**
 * A plane wave is E = amplitude polarization w(t - direction . (x - origin) / c). A dipole at `origin` has
 * the moment amplitude polarization w(t), in C m, and no direction or angles. If the ports are driven, wave k
 * is the voltage of port k, and has no field.
 */
typedef struct {
    bool is_dipole;
    vec3 direction, polarization; /* of unit length */
    vec3 origin;                  /* metres */
    int number;                   /* among the waves that the case lists */
    double theta, phi;            /* degrees: where the wave comes from */
} em_wave;

/**
 * Not collective. Keeps no pointer to the case or the mesh. Warns of a pulse that is on the body at t = 0.
 */
int em_incident_create(const em_case *spec, const em_mesh *mesh, em_incident **incident);
void em_incident_destroy(em_incident **incident);

/** In metres, at the top of the band of a case's pulse. It needs no mesh. */
int em_incident_shortest_wavelength(const em_case *spec, double *wavelength);

int em_incident_wave_count(const em_incident *incident);

/** Of the waves that the case lists, so many in a row share a direction. */
int em_incident_polarizations(const em_incident *incident);

/** Drops all waves but these, which ascend. The other functions then count the rest from 0. */
void em_incident_keep(em_incident *incident, int count, const int *numbers);

double em_incident_light_speed(const em_incident *incident);

/** Waves are ordered by theta, then phi, then polarisation, which varies fastest. */
const em_wave *em_incident_wave(const em_incident *incident, int wave);

/**
 * One wave's field at `count` points, in metres, at `time` seconds, with its reflection in the ground.
 * Threads may call it at once.
 */
void em_incident_field(const em_incident *incident, int wave, double time, int count, const vec3 *points,
                       em_field *field);

/** The waveform with its amplitude, which is a driven port's voltage, and its rate of change. */
void em_incident_voltage(const em_incident *incident, double time, double *voltage, double *rate);

/** Whether the waveform is a step, which never returns to zero. It has "passed" once it stops changing. */
bool em_incident_holds(const em_incident *incident);

/** Outside [*first, *last] seconds the wave's field is below 1e-12 of its peak throughout the given ball. */
void em_incident_window(const em_incident *incident, int wave, vec3 centre, double radius, double *first,
                        double *last);

/** When the wave's pulse has passed the body: from then on w is below 1e-4 of its peak all over it. */
double em_incident_passed(const em_incident *incident, int wave);

/** The seconds from when w first exceeds 1e-4 of its peak to when it last does. */
double em_incident_duration(const em_incident *incident);

/** The integral of amplitude w(u) exp(-2 pi i frequency u) du. */
double complex em_incident_spectrum(const em_incident *incident, double frequency);

/**
 * The spectrum's magnitude over its peak. Some spectra, such as sin2's, have nulls inside their band. For a
 * step or a double exponential, whose slow part would outweigh all else, it is that of the rise alone.
 */
double em_incident_level(const em_incident *incident, double frequency);

/** The frequency in Hz above which that stays below `level`. */
double em_incident_band_top(const em_incident *incident, double level);

/** The top of the band in Hz where results are to be trusted: max_frequency, if the case gives it. */
double em_incident_max_frequency(const em_incident *incident);

/** The bottom of that band: min_frequency, or where the spectrum rises to EM_BAND_LEVEL of its peak; often 0.
 */
double em_incident_min_frequency(const em_incident *incident);

/**
 * If the case gives min_frequency, the steps over which a current is faded out before its spectrum is taken,
 * so that what rings below the band does not leak into it. Otherwise 0.
 */
int em_incident_fade(const em_incident *incident, double step);

/** The largest magnitude of the spectrum; 0 for a step or a double exponential. */
double em_incident_spectrum_peak(const em_incident *incident);

#endif

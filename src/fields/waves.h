/*
 * The current of any wave that a result lists: as it was stored, or in an interpolated sweep as a sum of the
 * marched waves. Nothing here is collective.
 */
#ifndef EM_FIELDS_WAVES_H
#define EM_FIELDS_WAVES_H

#include "incident/sweep.h"
#include "store/result.h"

typedef struct {
    em_pool *pool;
    em_result *file;
    const em_result_outline *outline;
    const em_incident *incident;
    int fade;                   /* steps, as em_result_spectrum takes them */
    double faded_share;         /* of the time since the pulse, if that is longer */
    em_wave_progress *progress; /* by listed wave */

    /* The pulse's spectrum where it was last needed, which all waves share. */
    struct em_pulse_sample {
        double frequency;
        double complex value;
    } * pulse; /* by place in the list of frequencies */

    /* The marched waves' spectra at the frequencies that were last asked for. */
    int kept;
    double *frequency;
    float complex *spectra; /* [marched][frequency][rwg], each over the pulse's */
} em_waves;

int em_waves_init(em_waves *waves, em_result *file, const em_incident *incident, em_source source,
                  em_pool *pool);

/** The steps over which a marched wave's current is faded out, or 0 if it is held at its last value. */
int em_waves_fade(const em_waves *waves, int wave);

/** From now on, fades last at least this share of the time since the pulse, unless that is a step. */
void em_waves_set_faded_share(em_waves *waves, double share);

/** As em_result_coefficients, for all the wave's steps. */
int em_waves_coefficients(const em_waves *waves, int wave, em_global first_rwg, em_global rwgs,
                          float *coefficients);

/** How many frequencies to ask for at a time. Waves that follow each other at the same ones are fastest. */
int em_waves_batch(const em_waves *waves);

/** As em_result_spectrum, but divided by the pulse's spectrum, and with that fade. */
int em_waves_spectrum(em_waves *waves, int wave, int count, const double *frequency,
                      double complex *spectrum);

#endif

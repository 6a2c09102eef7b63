/* Reading a result file. Nothing here is collective, and MPI need not be initialised. */
#ifndef EM_RESULT_H
#define EM_RESULT_H

#include "incident/sweep.h"
#include "mesh/mesh.h"

#include <complex.h>

typedef struct em_result em_result;

/** How far a wave has been marched. */
typedef struct {
    int steps;      /* J^b is known for b < steps; 0 if the run stopped before this wave */
    bool finished;  /* false: the run was cut short and can be resumed */
    double residue; /* what still varied of the current at the end, relative to its peak */
} em_wave_progress;

typedef struct {
    const char *case_text;            /* the resolved case */
    const em_mesh *mesh;              /* with its RWG functions */
    double step;                      /* seconds */
    int spline_order;                 /* d, of the B-splines in time; 2 unless the case chose otherwise */
    int stride;                       /* steps between the stored coefficients */
    double band_top;                  /* Hz; the stored coefficients hold all frequencies up to this one */
    int requested_steps;              /* time.steps, or 0 */
    int wave_count;                   /* that the case lists */
    const em_wave_progress *progress; /* by wave; one that is interpolated has no steps here */
    em_sweep sweep;
} em_result_outline;

/** ECHOMOT_ERR_INPUT, naming the cause, if the file is missing, damaged, foreign or of a later format. */
int em_result_open(const char *path, em_result **result);
void em_result_close(em_result **result);

/** Valid until the result is closed. */
const em_result_outline *em_result_get_outline(const em_result *result);

/**
 * The current is J(t) = sum_b J^b N(t / step - b), with N the B-spline on [0, d + 1]. This fills
 * `coefficients` [steps][rwgs] with J^b in A/m, for b from `first_step` on, at every step whatever the
 * stride. Any b will do: the current is zero before the run and is held at its last value after it. With a
 * stride of 1 the values are the solver's own. Otherwise they are rebuilt to about 1e-4 of the peak, without
 * the noise above the pulse's band; each call then reads 24 further stored samples, so ask for many steps.
 */
int em_result_coefficients(em_result *result, int wave, int first_step, int steps, em_global first_rwg,
                           em_global rwgs, float *coefficients);

/**
 * Fills `spectrum` [count][rwg_count] with the integral of J(t) exp(-2 pi i frequency t) dt, in A s / m, for
 * frequencies in (0, band_top]. The spline and the file's filter are accounted for exactly. A current that
 * has not died away is held at its last value, so that a static residue adds no false radiation. Unless
 * `fade` is 0, it is instead faded out over its last so many steps, by half a Hann window.
 */
int em_result_spectrum(em_result *result, int wave, int fade, int count, const double *frequency,
                       double complex *spectrum);

/** The same, [count][moments], for sums of the coefficients with `weight` [moments][rwg_count]. */
int em_result_moment_spectrum(em_result *result, int wave, int moments, const double *weight, int count,
                              const double *frequency, double complex *spectrum);

#endif

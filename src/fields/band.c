#include "fields/band.h"

#include "base/log.h"
#include "fields/low_frequency.h"

static const double BAND_SLACK = 1e-3; /* for frequencies that the user has rounded */
static const double NULL_LEVEL = 1e-3; /* of the spectrum's peak: below it, a phasor is noise over noise */
static const double DIED_AWAY = 1e-2;  /* of the current's peak */

static void pulse_band(const em_solution *solution, double *low, double *high)
{
    *low = em_incident_min_frequency(solution->incident);
    *high = fmin(em_incident_max_frequency(solution->incident), solution->outline->band_top);
}

int em_band_of(const em_solution *solution, double *low, double *high)
{
    double limit = 0;
    if (solution->spec->incident.source == EM_SOURCE_PLANE_WAVE)
        TRY(em_low_frequency_limit(solution, 0, 1, &limit));
    pulse_band(solution, low, high);
    *low = fmax(*low, limit);
    return ECHOMOT_OK;
}

/*
 * Collective. One limit holds for all waves, which the ranks share out. A port or a dipole only draws a
 * warning, since S and the fields near the source stay right well below the limit.
 */
static int check_low_end(em_solution *s, double lowest, const char *what)
{
    if (lowest >= em_low_frequency_ceiling(s))
        return ECHOMOT_OK;
    if (!s->knows_low_limit) {
        TRY(em_agree(s->comm, em_low_frequency_limit(s, s->rank, s->ranks, &s->low_limit)));
        MPI_Allreduce(MPI_IN_PLACE, &s->low_limit, 1, MPI_DOUBLE, MPI_MAX, s->comm);
        s->knows_low_limit = true;
    }
    if (lowest >= s->low_limit * (1 - BAND_SLACK) || s->warned_of_low_end)
        return ECHOMOT_OK;
    if (s->spec->incident.source != EM_SOURCE_PLANE_WAVE) {
        em_warn("below %.4g Hz the run's errors show in the body's weak response, so %s may be wrong there",
                s->low_limit, what);
        s->warned_of_low_end = true;
        return ECHOMOT_OK;
    }
    return em_fail(
        ECHOMOT_ERR_INPUT,
        "%g Hz is too low for this run, whose errors outweigh so weak an echo: the lowest good "
        "frequency is %.4g Hz. Far below resonance an RCS falls by 40 dB a decade, so scale it from "
        "there",
        lowest, s->low_limit);
}

static int check_frequency(const em_solution *s, double frequency)
{
    double low, high;
    pulse_band(s, &low, &high);
    if (!(frequency > 0))
        return em_fail(ECHOMOT_ERR_INPUT, "a frequency must be positive, not %g Hz", frequency);
    if (frequency < low * (1 - BAND_SLACK) || frequency > fmin(high * (1 + BAND_SLACK), s->outline->band_top))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "%g Hz is outside the band of this run, %.4g to %.4g Hz; run again with a pulse and a "
                       "time step that cover it, as incident.max_frequency and min_frequency give",
                       frequency, low, high);
    if (em_incident_level(s->incident, frequency) < NULL_LEVEL)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "%g Hz falls in a gap in the pulse's band; run again with another pulse", frequency);
    return ECHOMOT_OK;
}

void em_band_warn_of_decay(em_solution *s, int wave, const char *what)
{
    const em_mix mix = em_solution_mix(s, wave);
    for (int term = 0; term < mix.count && !s->warned_of_decay; term++) {
        const em_wave_progress *progress = &s->waves.progress[mix.wave[term]];
        const bool lit = progress->steps * s->outline->step < em_incident_passed(s->incident, mix.wave[term]);
        if (progress->steps == 0 || (!lit && progress->residue <= DIED_AWAY))
            continue;
        char state[64] = "the pulse had not yet passed";
        if (!lit)
            snprintf(state, sizeof state, "it was still at %.2g%% of its peak", 100 * progress->residue);
        em_warn("the run ended before the current died away (wave %d: %s), so %s may be wrong; %s", wave,
                state, what,
                progress->finished ? "raise time.steps, or leave it out" : "resume it with --restart");
        s->warned_of_decay = true;
    }
}

int em_band_check(em_solution *s, int wave, int frequencies, const double *frequency, const char *what)
{
    double lowest = INFINITY, highest = 0;
    for (int f = 0; f < frequencies; f++) {
        TRY(check_frequency(s, frequency[f]));
        lowest = fmin(lowest, frequency[f]), highest = fmax(highest, frequency[f]);
    }
    TRY(check_low_end(s, lowest, what));
    const double resolved = s->warned_of_mesh ? INFINITY : s->light_speed / em_mesh_min_wavelength(s->mesh);
    if (highest > resolved) {
        em_warn("the mesh resolves frequencies up to %.3g Hz; above that, %s will be less accurate", resolved,
                what);
        s->warned_of_mesh = true;
    }
    TRY(em_solution_check_wave(s, wave));
    em_band_warn_of_decay(s, wave, what);
    return ECHOMOT_OK;
}

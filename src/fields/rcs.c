#include "fields/rcs.h"

#include "base/log.h"
#include "base/share.h"
#include "fields/low_frequency.h"
#include "fields/radiation.h"

#include <string.h>

static const double BAND_SLACK = 1e-3; /* for frequencies that the user has rounded */
static const double NULL_LEVEL = 1e-3; /* of the spectrum's peak: below it, RCS would be noise over noise */
static const double DIED_AWAY = 1e-2;  /* of the current's peak */

static void pulse_band(const em_solution *solution, double *low, double *high)
{
    *low = em_incident_min_frequency(solution->incident);
    *high = fmin(em_incident_max_frequency(solution->incident), solution->outline->band_top);
}

int em_rcs_band(const em_solution *solution, double *low, double *high)
{
    double limit = 0;
    if (!em_incident_wave(solution->incident, 0)->is_dipole)
        TRY(em_low_frequency_limit(solution, 0, 1, &limit));
    pulse_band(solution, low, high);
    *low = fmax(*low, limit);
    return ECHOMOT_OK;
}

/* Collective. One limit holds for all waves, which the ranks share out. */
static int check_low_end(em_solution *s, double lowest)
{
    if (lowest >= em_low_frequency_ceiling(s))
        return ECHOMOT_OK;
    if (!s->knows_low_limit) {
        TRY(em_agree(s->comm, em_low_frequency_limit(s, s->rank, s->ranks, &s->low_limit)));
        MPI_Allreduce(MPI_IN_PLACE, &s->low_limit, 1, MPI_DOUBLE, MPI_MAX, s->comm);
        s->knows_low_limit = true;
    }
    if (lowest >= s->low_limit * (1 - BAND_SLACK))
        return ECHOMOT_OK;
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
    if (cabs(em_incident_spectrum(s->incident, frequency)) <
        NULL_LEVEL * em_incident_spectrum_peak(s->incident))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "%g Hz falls in a gap in the pulse's band; run again with another pulse", frequency);
    return ECHOMOT_OK;
}

static void warn_of_decay(em_solution *s, int first_wave, int end_wave)
{
    for (int wave = first_wave; wave < end_wave && !s->warned_of_decay; wave++) {
        const em_wave_progress *progress = &s->waves.progress[wave];
        const bool lit = progress->steps * s->outline->step < em_incident_passed(s->incident, wave);
        if (progress->steps == 0 || (!lit && progress->residue <= DIED_AWAY))
            continue;
        char state[64] = "the pulse had not yet passed";
        if (!lit)
            snprintf(state, sizeof state, "it was still at %.2g%% of its peak", 100 * progress->residue);
        em_warn("the run ended before the current died away (wave %d: %s), so the RCS may be wrong; %s", wave,
                state, progress->finished ? "raise time.steps, or leave it out" : "resume it with --restart");
        s->warned_of_decay = true;
    }
}

static int check_request(em_solution *s, int frequencies, const double *frequency)
{
    if (em_incident_wave(s->incident, 0)->is_dipole)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "a radar cross section needs a plane wave, and this run's source is "
                       "a dipole; 'echomot far-field' gives what it radiates");
    double lowest = INFINITY, highest = 0;
    for (int f = 0; f < frequencies; f++) {
        TRY(check_frequency(s, frequency[f]));
        lowest = fmin(lowest, frequency[f]), highest = fmax(highest, frequency[f]);
    }
    TRY(check_low_end(s, lowest));
    const double resolved = s->warned_of_mesh ? INFINITY : s->light_speed / em_mesh_min_wavelength(s->mesh);
    if (highest > resolved) {
        em_warn("the mesh resolves frequencies up to %.3g Hz; the RCS above that is less accurate", resolved);
        s->warned_of_mesh = true;
    }
    return ECHOMOT_OK;
}

/*
 * With N the radiation integral, the scattered field is -i omega mu N exp(-i k r) / (4 pi r), so
 *     rcs = 4 pi r^2 |E_scattered|^2 / |E_incident|^2 = pi |frequency mu N / E_incident|^2.
 * Row f of `rcs`, which starts at f row_length, receives a pair for each bearing.
 */
static int wave_rcs(em_pool *pool, em_solution *s, int wave, int frequencies, const double *frequency,
                    int count, const em_bearing *bearings, size_t row_length, double *rcs)
{
    const size_t rwgs = s->mesh->rwg_count;
    const int batch = em_min(frequencies, em_waves_batch(&s->waves));
    double complex *spectra, (*integral)[2];
    TRY(EM_ALLOC(pool, spectra, batch * rwgs));
    TRY(EM_ALLOC(pool, integral, count));
    for (int f = 0; f < frequencies && count > 0; f++) {
        if (f % batch == 0)
            TRY(em_waves_spectrum(&s->waves, wave, em_min(batch, frequencies - f), frequency + f, spectra));
        TRY(em_radiation_integral(s->mesh, spectra + f % batch * rwgs, s->light_speed / frequency[f], count,
                                  bearings, integral));
        const double scale = frequency[f] * s->spec->mu;
        for (int b = 0; b < count; b++)
            for (int part = 0; part < 2; part++)
                rcs[f * row_length + 2 * b + part] = M_PI * pow(scale * cabs(integral[b][part]), 2);
    }
    return ECHOMOT_OK;
}

int em_rcs_bistatic(em_solution *solution, int wave, int frequencies, const double *frequency, int directions,
                    const double (*angles)[2], double *rcs)
{
    TRY(check_request(solution, frequencies, frequency));
    TRY(em_solution_check_wave(solution, wave));
    warn_of_decay(solution, wave, wave + 1);
    const size_t row_length = 2 * (size_t)directions;
    memset(rcs, 0, sizeof *rcs * frequencies * row_length);

    const em_share share = em_share_of(solution->comm, directions);
    em_pool pool = {0};
    em_bearing *bearings;
    int status = EM_ALLOC(&pool, bearings, share.count);
    if (status == ECHOMOT_OK) {
        for (int d = 0; d < share.count; d++)
            bearings[d] = em_bearing_of(angles[share.first + d][0], angles[share.first + d][1]);
        status = wave_rcs(&pool, solution, wave, frequencies, frequency, share.count, bearings, row_length,
                          rcs + 2 * (size_t)share.first);
    }
    em_pool_free(&pool);
    return em_solution_sum(solution, status, frequencies * row_length, rcs);
}

static int look_back(em_solution *s, int wave, int frequencies, const double *frequency, double *rcs)
{
    if (s->waves.progress[wave].steps == 0) {
        for (int i = 0; i < 2 * frequencies; i++)
            rcs[i] = NAN;
        return ECHOMOT_OK;
    }
    const em_wave *source = em_incident_wave(s->incident, wave);
    const em_bearing back = em_bearing_of(source->theta, source->phi);
    em_pool pool = {0};
    const int status = wave_rcs(&pool, s, wave, frequencies, frequency, 1, &back, 2, rcs);
    em_pool_free(&pool);
    return status;
}

int em_rcs_monostatic(em_solution *solution, int frequencies, const double *frequency, double *rcs)
{
    const int waves = solution->outline->wave_count, batch = em_waves_batch(&solution->waves);
    TRY(check_request(solution, frequencies, frequency));
    TRY(em_solution_check_wave(solution, 0));
    warn_of_decay(solution, 0, waves);
    const size_t per_wave = 2 * (size_t)frequencies;
    memset(rcs, 0, sizeof *rcs * waves * per_wave);

    int status = ECHOMOT_OK;
    for (int first = 0; first < frequencies; first += batch)
        for (int wave = solution->rank; wave < waves && status == ECHOMOT_OK; wave += solution->ranks)
            status = look_back(solution, wave, em_min(batch, frequencies - first), frequency + first,
                               rcs + wave * per_wave + 2 * (size_t)first);
    return em_solution_sum(solution, status, waves * per_wave, rcs);
}

#include "fields/waves.h"

#include "base/share.h"
#include "base/sort.h"

#include <string.h>

/* Delays are interpolated by a polynomial through so many steps. */
enum { DELAY_TAPS = 6, TILE = 1024 };

static const double SPECTRA_BYTES = 128e6, KEPT_BYTES = 1e9;

/* Of the peak: a current that has come down to this is taken to stay as it is. */
static const double QUIET = 1e-3;

static bool is_stored(const em_waves *w, int wave)
{
    const em_sweep *sweep = &w->outline->sweep;
    const int place = sweep->numbers ? em_lower_bound(sweep->numbers, sweep->marched, wave) : 0;
    return !sweep->numbers || (place < sweep->marched && sweep->numbers[place] == wave);
}

static double weight_of(const em_waves *w, int wave, int index)
{
    return w->outline->sweep.weights[(size_t)wave * (size_t)w->outline->sweep.marched + (size_t)index];
}

static double delay_of(const em_waves *w, int wave, int index)
{
    return em_sweep_delay(w->incident, w->outline->mesh, wave, w->outline->sweep.numbers[index]);
}

static bool has_passed(const em_waves *w, int wave, int margin)
{
    return (w->outline->progress[wave].steps - margin) * w->outline->step >=
           em_incident_passed(w->incident, wave);
}

/* A sum lasts as long as its longest term, but no longer than any term that was cut short. */
static em_wave_progress progress_of_sum(const em_waves *w, int wave)
{
    em_wave_progress sum = {.finished = true};
    double known = INFINITY;
    for (int i = 0; i < w->outline->sweep.marched; i++) {
        const int number = w->outline->sweep.numbers[i];
        const em_wave_progress term = w->outline->progress[number];
        if (weight_of(w, wave, i) == 0)
            continue;
        if (term.steps == 0)
            return (em_wave_progress){0};
        const bool settled = term.finished && w->outline->requested_steps == 0;
        if (!settled && (term.residue > QUIET || !has_passed(w, number, 0)))
            known =
                fmin(known, term.steps + floor(delay_of(w, wave, i) / w->outline->step) - DELAY_TAPS / 2.0);
        sum = (em_wave_progress){em_max(sum.steps, term.steps), sum.finished && term.finished,
                                 fmax(sum.residue, term.residue)};
    }
    sum.steps = (int)fmax(0, fmin(sum.steps, known));
    return sum;
}

/*
 * A port's resistance lets no current outlast a pulse of voltage. To hold what is left would add an error
 * that grows as the frequency falls, so it is faded out over the last transit, in which it was quiet.
 */
static int fade_for(const em_waves *w, em_source source)
{
    const int fade = em_incident_fade(w->incident, w->outline->step);
    if (fade > 0 || source != EM_SOURCE_PORTS || em_incident_holds(w->incident))
        return fade;
    const double transit = em_mesh_span(w->outline->mesh) / em_incident_light_speed(w->incident);
    return (int)fmin(1e6, ceil(transit / w->outline->step));
}

/* A fade must not reach back to the pulse. */
int em_waves_fade(const em_waves *w, int wave)
{
    const double since =
        w->outline->progress[wave].steps - em_incident_passed(w->incident, wave) / w->outline->step;
    return (int)fmax(has_passed(w, wave, w->fade) ? w->fade : 0, w->faded_share * since);
}

void em_waves_set_faded_share(em_waves *waves, double share)
{
    waves->faded_share = em_incident_holds(waves->incident) ? 0 : share;
    waves->kept = 0;
}

int em_waves_init(em_waves *waves, em_result *file, const em_incident *incident, em_source source,
                  em_pool *pool)
{
    const em_result_outline *outline = em_result_get_outline(file);
    *waves = (em_waves){.pool = pool, .file = file, .outline = outline, .incident = incident};
    waves->fade = fade_for(waves, source);
    TRY(EM_ALLOC(pool, waves->progress, outline->wave_count));
    for (int wave = 0; wave < outline->wave_count; wave++)
        waves->progress[wave] =
            is_stored(waves, wave) ? outline->progress[wave] : progress_of_sum(waves, wave);
    return ECHOMOT_OK;
}

/* Adds a marched wave's term. `stored` has room for DELAY_TAPS - 1 more steps than `sum`. */
static int add_delayed(const em_waves *w, int wave, int index, em_share rwgs, float *stored, float *sum)
{
    const int steps = w->progress[wave].steps;
    const double advance = -delay_of(w, wave, index) / w->outline->step;
    const int first = (int)floor(advance) + 1 - DELAY_TAPS / 2;
    float tap[DELAY_TAPS];
    for (int k = 0; k < DELAY_TAPS; k++) {
        double value = weight_of(w, wave, index);
        for (int j = 0; j < DELAY_TAPS; j++)
            value *= j == k ? 1 : (advance - first - j) / (k - j);
        tap[k] = (float)value;
    }
    TRY(em_result_coefficients(w->file, w->outline->sweep.numbers[index], first, steps + DELAY_TAPS - 1,
                               rwgs.first, rwgs.count, stored));
    const size_t row = (size_t)rwgs.count;
#pragma omp parallel for simd
    for (size_t i = 0; i < (size_t)steps * row; i++)
        for (size_t k = 0; k < DELAY_TAPS; k++)
            sum[i] += tap[k] * stored[i + k * row];
    return ECHOMOT_OK;
}

int em_waves_coefficients(const em_waves *w, int wave, em_global first_rwg, em_global rwgs,
                          float *coefficients)
{
    const int steps = w->progress[wave].steps;
    if (is_stored(w, wave))
        return em_result_coefficients(w->file, wave, 0, steps, first_rwg, rwgs, coefficients);
    em_pool scratch = {0};
    float *stored;
    int status = EM_ALLOC(&scratch, stored, (size_t)(steps + DELAY_TAPS) * (size_t)rwgs);
    memset(coefficients, 0, (size_t)steps * (size_t)rwgs * sizeof *coefficients);
    for (int i = 0; i < w->outline->sweep.marched && status == ECHOMOT_OK; i++)
        if (weight_of(w, wave, i) != 0)
            status = add_delayed(w, wave, i, (em_share){first_rwg, rwgs}, stored, coefficients);
    em_pool_free(&scratch);
    return status;
}

int em_waves_batch(const em_waves *w)
{
    const double rwgs = w->outline->mesh->rwg_count + 1.0;
    return 1 + (int)fmin(SPECTRA_BYTES / (sizeof(double complex) * rwgs),
                         KEPT_BYTES / (sizeof(float complex) * rwgs * em_max(1, w->outline->sweep.marched)));
}

static int stored_spectrum(em_waves *w, int wave, int count, const double *frequency,
                           double complex *spectrum)
{
    TRY(em_result_spectrum(w->file, wave, em_waves_fade(w, wave), count, frequency, spectrum));
    const size_t rwgs = (size_t)w->outline->mesh->rwg_count;
    TRY(EM_RESERVE(w->pool, w->pulse, count));
    for (int f = 0; f < count; f++) {
        if (w->pulse[f].frequency != frequency[f])
            w->pulse[f] =
                (struct em_pulse_sample){frequency[f], em_incident_spectrum(w->incident, frequency[f])};
        const double complex scale = 1 / w->pulse[f].value;
        for (size_t r = 0; r < rwgs; r++)
            spectrum[f * rwgs + r] *= scale;
    }
    return ECHOMOT_OK;
}

static int keep_spectra(em_waves *w, int count, const double *frequency, double complex *work)
{
    if (count == w->kept && memcmp(frequency, w->frequency, (size_t)count * sizeof *frequency) == 0)
        return ECHOMOT_OK;
    const em_sweep *sweep = &w->outline->sweep;
    const size_t values = (size_t)count * (size_t)w->outline->mesh->rwg_count;
    w->kept = 0;
    TRY(EM_RESERVE(w->pool, w->frequency, count));
    TRY(EM_RESERVE(w->pool, w->spectra, (size_t)sweep->marched * values));
    for (int i = 0; i < sweep->marched; i++) {
        if (w->progress[sweep->numbers[i]].steps == 0)
            continue;
        TRY(stored_spectrum(w, sweep->numbers[i], count, frequency, work));
        for (size_t k = 0; k < values; k++)
            w->spectra[(size_t)i * values + k] = (float complex)work[k];
    }
    memcpy(w->frequency, frequency, (size_t)count * sizeof *frequency);
    w->kept = count;
    return ECHOMOT_OK;
}

static void sum_spectra(const em_waves *w, int wave, int f, em_share rwgs, double complex *spectrum)
{
    double re[TILE] = {0}, im[TILE] = {0};
    for (int i = 0; i < w->outline->sweep.marched; i++) {
        if (weight_of(w, wave, i) == 0)
            continue;
        const double complex weight =
            weight_of(w, wave, i) * cexp(-2 * M_PI * I * w->frequency[f] * delay_of(w, wave, i));
        const float complex *from =
            w->spectra + ((size_t)i * w->kept + f) * w->outline->mesh->rwg_count + rwgs.first;
#pragma omp simd
        for (em_global r = 0; r < rwgs.count; r++) {
            re[r] += creal(weight) * crealf(from[r]) - cimag(weight) * cimagf(from[r]);
            im[r] += creal(weight) * cimagf(from[r]) + cimag(weight) * crealf(from[r]);
        }
    }
    for (em_global r = 0; r < rwgs.count; r++)
        spectrum[rwgs.first + r] = re[r] + I * im[r];
}

int em_waves_spectrum(em_waves *w, int wave, int count, const double *frequency, double complex *spectrum)
{
    if (is_stored(w, wave))
        return stored_spectrum(w, wave, count, frequency, spectrum);
    TRY(keep_spectra(w, count, frequency, spectrum));
    const em_global rwgs = w->outline->mesh->rwg_count;
#pragma omp parallel for collapse(2)
    for (int f = 0; f < count; f++)
        for (em_global first = 0; first < rwgs; first += TILE)
            sum_spectra(w, wave, f, (em_share){first, em_min(TILE, rwgs - first)},
                        spectrum + (size_t)f * rwgs);
    return ECHOMOT_OK;
}

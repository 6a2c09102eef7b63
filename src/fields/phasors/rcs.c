#include "fields/phasors/rcs.h"

#include "fields/band.h"
#include "fields/phasors/far_field.h"

#include <string.h>

/* Some directions, whose pairs at frequency f start at amplitudes[f row_length]. */
typedef struct {
    int basis, count;
    const double (*angles)[2];
    size_t row_length;
    double complex *amplitudes;
} view;

static int look(const em_phasor *current, void *context)
{
    const view *v = context;
    return em_far_parts(current, v->basis, v->count, v->angles,
                        (double complex(*)[2])(v->amplitudes + current->index * v->row_length));
}

int em_check_plane_wave(const em_solution *solution, const char *what)
{
    const em_source source = solution->spec->incident.source;
    if (source == EM_SOURCE_PLANE_WAVE)
        return ECHOMOT_OK;
    return em_fail(
        ECHOMOT_ERR_INPUT,
        "%s needs a plane wave, and this run's source is %s; 'echomot pattern' and 'echomot far-field' "
        "give what it radiates",
        what, source == EM_SOURCE_DIPOLE ? "a dipole" : "its ports");
}

int em_amplitudes_bistatic(em_solution *solution, int wave, int basis, int frequencies,
                           const double *frequency, int directions, const double (*angles)[2],
                           double complex *amplitudes)
{
    TRY(em_check_plane_wave(solution, "a radar cross section"));
    TRY(em_band_check(solution, wave, frequencies, frequency, "the RCS"));
    const size_t row_length = 2 * (size_t)directions;
    memset(amplitudes, 0, sizeof *amplitudes * frequencies * row_length);
    const em_share own = em_share_of(solution->comm, directions);
    view v = {basis, own.count, angles + own.first, row_length, amplitudes + 2 * (size_t)own.first};
    const int status =
        em_phasors_visit(solution, wave, frequency, (em_share){0, own.count > 0 ? frequencies : 0}, look, &v);
    return em_solution_sum(solution, status, 2 * row_length * frequencies, (double *)amplitudes);
}

static int look_back(em_solution *s, int wave, int basis, const double *frequency, em_share which,
                     double complex *amplitudes)
{
    if (em_solution_steps(s, wave) == 0) {
        for (int i = 2 * which.first; i < 2 * (which.first + which.count); i++)
            amplitudes[i] = NAN * (1 + I);
        return ECHOMOT_OK;
    }
    const em_wave *source = em_solution_wave(s, wave);
    const double back[1][2] = {{source->theta, source->phi}};
    view v = {basis, 1, back, 2, amplitudes};
    return em_phasors_visit(s, wave, frequency, which, look, &v);
}

int em_amplitudes_monostatic(em_solution *solution, int basis, int frequencies, const double *frequency,
                             double complex *amplitudes)
{
    const int waves = solution->wave_count, batch = em_waves_batch(&solution->waves);
    TRY(em_check_plane_wave(solution, "a radar cross section"));
    TRY(em_band_check(solution, 0, frequencies, frequency, "the RCS"));
    for (int wave = 1; wave < waves; wave++)
        em_band_warn_of_decay(solution, wave, "the RCS");
    const size_t per_wave = 2 * (size_t)frequencies;
    memset(amplitudes, 0, sizeof *amplitudes * waves * per_wave);

    int status = ECHOMOT_OK;
    for (int first = 0; first < frequencies; first += batch)
        for (int wave = solution->rank; wave < waves && status == ECHOMOT_OK; wave += solution->ranks)
            status = look_back(solution, wave, basis, frequency,
                               (em_share){first, em_min(batch, frequencies - first)},
                               amplitudes + wave * per_wave);
    return em_solution_sum(solution, status, 2 * per_wave * waves, (double *)amplitudes);
}

/* Monostatic if there are no angles. */
static int square_amplitudes(em_solution *s, int wave, int frequencies, const double *frequency,
                             int directions, const double (*angles)[2], double *rcs)
{
    const size_t count = 2 * (size_t)frequencies * (size_t)directions;
    em_pool pool = {0};
    double complex *amplitudes;
    int status = em_agree(s->comm, EM_ALLOC(&pool, amplitudes, count));
    if (status == ECHOMOT_OK)
        status = angles ? em_amplitudes_bistatic(s, wave, ECHOMOT_LINEAR, frequencies, frequency, directions,
                                                 angles, amplitudes)
                        : em_amplitudes_monostatic(s, ECHOMOT_LINEAR, frequencies, frequency, amplitudes);
    for (size_t i = 0; i < count && status == ECHOMOT_OK; i++)
        rcs[i] = em_squared(amplitudes[i]);
    em_pool_free(&pool);
    return status;
}

int em_rcs_bistatic(em_solution *solution, int wave, int frequencies, const double *frequency, int directions,
                    const double (*angles)[2], double *rcs)
{
    return square_amplitudes(solution, wave, frequencies, frequency, directions, angles, rcs);
}

int em_rcs_monostatic(em_solution *solution, int frequencies, const double *frequency, double *rcs)
{
    return square_amplitudes(solution, 0, frequencies, frequency, solution->wave_count, NULL, rcs);
}

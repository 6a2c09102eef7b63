#include "fields/phasors/currents.h"

#include "fields/band.h"
#include "mesh/triangle.h"

#include <string.h>

/* A marched plane wave has its phase 0 at a point of its own. This factor moves that to the origin. */
static double complex phase_shift(const em_solution *s, int marched, double frequency)
{
    if (s->spec->incident.source != EM_SOURCE_PLANE_WAVE)
        return 1;
    const em_wave *source = em_incident_wave(s->incident, marched);
    return cexp(-2 * M_PI * I * frequency * vec3_dot(source->direction, source->origin) / s->light_speed);
}

/* Fills `sum` [count][rwg]. A second term passes through `work`, of the same shape. */
static int mix_spectra(em_solution *s, em_mix mix, int count, const double *frequency, double complex *work,
                       double complex *sum)
{
    const size_t rwgs = (size_t)s->mesh->rwg_count;
    for (int term = 0; term < mix.count; term++) {
        TRY(em_waves_spectrum(&s->waves, mix.wave[term], count, frequency, term == 0 ? sum : work));
        for (int f = 0; f < count; f++) {
            const double complex weight = mix.weight[term] * phase_shift(s, mix.wave[term], frequency[f]);
            for (size_t at = f * rwgs; at < (f + 1) * rwgs; at++)
                sum[at] = term == 0 ? weight * sum[at] : sum[at] + weight * work[at];
        }
    }
    return ECHOMOT_OK;
}

static void split_in_halves(const em_mesh *mesh, const double complex *coefficients, double complex *halves)
{
    memset(halves, 0, sizeof *halves * 3 * (size_t)mesh->triangle_count);
    for (em_global r = 0; r < mesh->rwg_count; r++) {
        halves[mesh->rwg[r].plus] += coefficients[r];
        if (mesh->rwg[r].minus != EM_GROUND)
            halves[mesh->rwg[r].minus] -= coefficients[r];
    }
}

static int visit(em_solution *s, int wave, const double *frequency, em_share which, em_phasor_use *use,
                 void *context, em_pool *pool)
{
    const em_mix mix = em_solution_mix(s, wave);
    const size_t rwgs = (size_t)s->mesh->rwg_count;
    const int batch = em_min(which.count, em_waves_batch(&s->waves));
    double complex *spectra, *work, *halves;
    TRY(EM_ALLOC(pool, spectra, batch * rwgs));
    TRY(EM_ALLOC(pool, work, mix.count > 1 ? batch * rwgs : 0));
    TRY(EM_ALLOC(pool, halves, 3 * (size_t)s->mesh->triangle_count));
    for (int i = 0; i < which.count; i++) {
        const int f = which.first + i;
        if (i % batch == 0)
            TRY(mix_spectra(s, mix, em_min(batch, which.count - i), frequency + f, work, spectra));
        const em_phasor current = {.solution = s,
                                   .wave = wave,
                                   .index = (size_t)f,
                                   .frequency = frequency[f],
                                   .wavenumber = 2 * M_PI * frequency[f] / s->light_speed,
                                   .coefficients = spectra + i % batch * rwgs,
                                   .halves = halves};
        split_in_halves(s->mesh, current.coefficients, halves);
        TRY(use(&current, context));
    }
    return ECHOMOT_OK;
}

int em_phasors_visit(em_solution *solution, int wave, const double *frequency, em_share which,
                     em_phasor_use *use, void *context)
{
    em_pool pool = {0};
    const int status = visit(solution, wave, frequency, which, use, context, &pool);
    em_pool_free(&pool);
    return status;
}

void em_phasor_polarization(const em_phasor *current, double complex polarization[3])
{
    const em_mix mix = em_solution_mix(current->solution, current->wave);
    for (int axis = 0; axis < 3; axis++) {
        polarization[axis] = 0;
        for (int term = 0; term < mix.count; term++)
            polarization[axis] +=
                mix.weight[term] *
                em_incident_wave(current->solution->incident, mix.wave[term])->polarization.at[axis];
    }
}

static int add_at_centroids(const em_phasor *current, void *context)
{
    const em_mesh *mesh = current->solution->mesh;
    double complex *j = (double complex *)context + 3 * current->index * (size_t)mesh->triangle_count;
#pragma omp parallel for
    for (em_global t = 0; t < mesh->triangle_count; t++)
        for (em_global side = 3 * t; side < 3 * t + 3; side++) {
            const vec3 f = em_half_function_at_centroid(mesh, side);
            for (int axis = 0; axis < 3; axis++)
                j[3 * (size_t)t + axis] += current->halves[side] * f.at[axis];
        }
    return ECHOMOT_OK;
}

int em_current_phasors(em_solution *solution, int wave, int frequencies, const double *frequency,
                       double complex *current)
{
    TRY(em_band_check(solution, wave, frequencies, frequency, "the phasors"));
    const size_t values = 3 * (size_t)frequencies * (size_t)solution->mesh->triangle_count;
    memset(current, 0, sizeof *current * values);
    const int status = em_phasors_visit(solution, wave, frequency, em_share_of(solution->comm, frequencies),
                                        add_at_centroids, current);
    return em_solution_sum(solution, status, 2 * values, (double *)current);
}

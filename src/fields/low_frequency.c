#include "fields/low_frequency.h"

#include "fields/ground.h"
#include "mesh/triangle.h"

/* The ladder halves the frequency from ka = TOP_KA, with a half the diagonal of the box of the body and its
 * image. */
enum { RUNGS = 18, MOMENTS = 6 };
static const double TOP_KA = 0.5;

/* Relative changes of the polarisabilities: in an octave where they have settled, and the most allowed. */
static const double SETTLED = 5e-3, TOLERANCE = 0.025;

/* Of a^3. A wave that the body hardly scatters, such as one across a wire, is judged against this. */
static const double LEAST_POLARISABILITY = 1e-7;

static double radius_of(const em_mesh *mesh)
{
    return em_mesh_span(mesh) / 2;
}

static vec3 centre_of(const em_mesh *mesh)
{
    const em_box box = em_box_with_image(mesh, (em_box){mesh->low, mesh->high});
    return vec3_scale(0.5, vec3_add(box.low, box.high));
}

double em_low_frequency_ceiling(const em_solution *solution)
{
    return TOP_KA * solution->light_speed / (2 * M_PI * radius_of(solution->mesh));
}

/* weight[moment][rwg]: the integrals of f, and of y x f / 2 about the centre. The centroid gives both
 * exactly. An image doubles the upright part of the first and the level parts of the second, and cancels the
 * rest. */
static void weigh_functions(const em_mesh *mesh, double *weight)
{
    const size_t rwgs = (size_t)mesh->rwg_count;
    for (size_t f = 0; f < rwgs; f++)
        for (int half = 0; half < (mesh->rwg[f].minus == EM_GROUND ? 1 : 2); half++) {
            const em_global side = half ? mesh->rwg[f].minus : mesh->rwg[f].plus;
            const em_triangle shape = em_mesh_triangle(mesh, side / 3);
            vec3 current = vec3_scale(half ? -1 : 1, em_half_function(&shape, side % 3, shape.centroid));
            vec3 turning = vec3_cross(vec3_sub(shape.centroid, centre_of(mesh)), current);
            if (mesh->has_ground) {
                current = vec3_sub(current, em_mirrored(current, 0));
                turning = vec3_add(turning, em_mirrored(turning, 0));
            }
            for (size_t axis = 0; axis < 3; axis++) {
                weight[axis * rwgs + f] += current.at[axis];
                weight[(3 + axis) * rwgs + f] += turning.at[axis] / 2;
            }
        }
}

typedef struct {
    int rungs;
    double frequency[RUNGS];
    double complex polarisability[RUNGS][MOMENTS]; /* electric and magnetic, in m^3 */
    double least;
} ladder;

static double change(const ladder *l, int from, int to)
{
    double size = 0, difference = 0;
    for (int m = 0; m < MOMENTS; m++) {
        size += pow(cabs(l->polarisability[from][m]), 2);
        difference += pow(cabs(l->polarisability[to][m] - l->polarisability[from][m]), 2);
    }
    return sqrt(difference) / fmax(sqrt(size), l->least);
}

/* In V/m: the field of a unit source, or for a port or a dipole its order of size on the body. */
static double strength_of(const em_solution *s)
{
    const double a = radius_of(s->mesh);
    const em_source source = s->spec->incident.source;
    return source == EM_SOURCE_PORTS    ? 1 / a
           : source == EM_SOURCE_DIPOLE ? 1 / (s->spec->epsilon * a * a * a)
                                        : 1;
}

/* A port's current is faded out, as it is for the phasors. */
static int take_moments(const em_solution *s, int wave, const double *weight, ladder *l)
{
    if (s->spec->incident.source != EM_SOURCE_PORTS)
        return em_result_moment_spectrum(s->file, wave, MOMENTS, weight, l->rungs, l->frequency,
                                         l->polarisability[0]);
    const size_t rwgs = (size_t)s->mesh->rwg_count;
    em_pool pool = {0};
    double complex *spectra;
    TRY(EM_ALLOC(&pool, spectra, l->rungs * rwgs));
    const int status =
        em_result_spectrum(s->file, wave, em_waves_fade(&s->waves, wave), l->rungs, l->frequency, spectra);
    for (int k = 0; k < l->rungs; k++)
        for (int m = 0; m < MOMENTS; m++) {
            l->polarisability[k][m] = 0;
            for (size_t r = 0; r < rwgs; r++)
                l->polarisability[k][m] += weight[m * rwgs + r] * spectra[k * rwgs + r];
        }
    em_pool_free(&pool);
    return status;
}

/* The dipole moments over the incident fields at the body's centre. */
static int measure(const em_solution *s, int wave, const double *weight, ladder *l)
{
    TRY(take_moments(s, wave, weight, l));
    const em_wave *source = em_incident_wave(s->incident, wave);
    const double delay =
        s->spec->incident.source != EM_SOURCE_PLANE_WAVE
            ? 0
            : vec3_dot(source->direction, vec3_sub(centre_of(s->mesh), source->origin)) / s->light_speed;
    for (int k = 0; k < l->rungs; k++) {
        const double omega = 2 * M_PI * l->frequency[k];
        const double complex e =
            strength_of(s) * em_incident_spectrum(s->incident, l->frequency[k]) * cexp(-I * omega * delay);
        for (int m = 0; m < MOMENTS; m++)
            l->polarisability[k][m] /= m < 3 ? I * omega * s->spec->epsilon * e : e / s->impedance;
    }
    return ECHOMOT_OK;
}

/*
 * True polarisabilities settle as the frequency falls, while their errors grow at least as 1 / frequency. So
 * the octave where they settle, or change least, gives their value, and a later departure from it is error.
 */
static double limit_of(const ladder *l)
{
    int best = 0;
    for (int k = 1; k + 1 < l->rungs && change(l, best, best + 1) > SETTLED; k++)
        best = change(l, k, k + 1) < change(l, best, best + 1) ? k : best;
    double before = change(l, best, best + 1);
    if (before > TOLERANCE) /* if they are still settling where the band ends, no error has shown */
        return best > 0 && best == l->rungs - 2 ? 0 : l->frequency[best] * before / TOLERANCE;
    for (int k = best + 2; k < l->rungs; k++) {
        const double error = change(l, best, k);
        if (!(error <= TOLERANCE))
            return l->frequency[k - 1] * pow(0.5, (TOLERANCE - before) / (error - before));
        before = error;
    }
    return l->rungs == RUNGS ? l->frequency[RUNGS - 1] : 0;
}

static int find_limit(const em_solution *s, int first, int stride, em_pool *scratch, double *limit)
{
    const double ceiling = em_low_frequency_ceiling(s), low = em_incident_min_frequency(s->incident);
    const double top = fmin(ceiling, fmin(em_incident_max_frequency(s->incident), s->outline->band_top));
    /* What a dipole induces is judged against the dipole itself. */
    const double least = s->spec->incident.source == EM_SOURCE_DIPOLE ? 1 : LEAST_POLARISABILITY;
    ladder l = {.least = least * pow(radius_of(s->mesh), 3)};
    for (; l.rungs < RUNGS && ldexp(top, -l.rungs) >= low; l.rungs++)
        l.frequency[l.rungs] = ldexp(top, -l.rungs);
    if (l.rungs < 3) /* the band ends above where errors show */
        return ECHOMOT_OK;
    double *weight;
    TRY(EM_ALLOC(scratch, weight, MOMENTS * (size_t)s->mesh->rwg_count));
    weigh_functions(s->mesh, weight);
    for (int wave = first; wave < s->outline->wave_count; wave += stride)
        if (s->outline->progress[wave].steps > 0) {
            TRY(measure(s, wave, weight, &l));
            *limit = fmax(*limit, limit_of(&l));
        }
    const double unit = *limit > 0 ? pow(10, floor(log10(*limit)) - 1) : 1;
    *limit = fmin(ceil(*limit / unit) * unit, ceiling);
    return ECHOMOT_OK;
}

int em_low_frequency_limit(const em_solution *solution, int first, int stride, double *limit)
{
    em_pool scratch = {0};
    *limit = 0;
    const int status = find_limit(solution, first, stride, &scratch, limit);
    em_pool_free(&scratch);
    return status;
}

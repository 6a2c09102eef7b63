#include "fields/phasors/far_field.h"

#include "fields/ground.h"
#include "fields/radiation.h"

enum { BATCH = 4096, MAX_RINGS = 20000, MAX_DIRECTIONS = 50000000 };

/* Fills `integral` with the radiation integral N = Int J(y) exp(j k r . y) dS of the body and the dipole. */
static int radiation_of_sources(const em_phasor *current, int count, const em_bearing *bearings,
                                double complex (*integral)[2])
{
    const em_mesh *mesh = current->solution->mesh;
    const em_wave *source = em_solution_wave(current->solution, current->wave);
    const vec3 middle = vec3_scale(0.5, vec3_add(mesh->low, mesh->high));
    const double k = current->wavenumber;
    TRY(em_radiation_integral(mesh, current->coefficients, 2 * M_PI / k, count, bearings, integral));
    for (int b = 0; b < count; b++) {
        const double complex shift = cexp(I * k * vec3_dot(bearings[b].radial, middle));
        integral[b][0] *= shift;
        integral[b][1] *= shift;
        if (!source->is_dipole)
            continue;
        const double complex element =
            2 * M_PI * I * current->frequency * cexp(I * k * vec3_dot(bearings[b].radial, source->origin));
        integral[b][0] += element * vec3_dot(source->polarization, bearings[b].theta);
        integral[b][1] += element * vec3_dot(source->polarization, bearings[b].phi);
    }
    return ECHOMOT_OK;
}

/* The images radiate along a bearing as the sources, reversed, do along its mirror image. */
static int add_images(const em_phasor *current, int count, const em_bearing *bearings, em_pool *pool,
                      double complex (*integral)[2])
{
    em_bearing *mirrored;
    double complex(*image)[2];
    TRY(EM_ALLOC(pool, mirrored, count));
    TRY(EM_ALLOC(pool, image, count));
    for (int b = 0; b < count; b++)
        mirrored[b] = (em_bearing){em_mirrored(bearings[b].radial, 0), em_mirrored(bearings[b].theta, 0),
                                   em_mirrored(bearings[b].phi, 0)};
    TRY(radiation_of_sources(current, count, mirrored, image));
    for (int b = 0; b < count; b++) {
        const double path = 2 * current->solution->mesh->ground * bearings[b].radial.z;
        for (int part = 0; part < 2; part++)
            integral[b][part] -= cexp(I * current->wavenumber * path) * image[b][part];
    }
    return ECHOMOT_OK;
}

/* The field is -j omega mu N exp(-j k r) / (4 pi r), so s = -j sqrt(pi) frequency mu N. */
int em_far_amplitudes(const em_phasor *current, int count, const em_bearing *bearings,
                      double complex (*amplitude)[2])
{
    TRY(radiation_of_sources(current, count, bearings, amplitude));
    em_pool pool = {0};
    const int status = current->solution->mesh->has_ground
                           ? add_images(current, count, bearings, &pool, amplitude)
                           : ECHOMOT_OK;
    em_pool_free(&pool);
    const double complex scale = -I * sqrt(M_PI) * current->frequency * current->solution->spec->mu;
    for (int b = 0; b < count; b++)
        for (int part = 0; part < 2; part++)
            amplitude[b][part] *= scale;
    return status;
}

/* An outgoing right-handed wave is (theta - j phi) / sqrt(2), and a field's part is along its conjugate. */
int em_far_parts(const em_phasor *current, int basis, int count, const double (*angles)[2],
                 double complex (*amplitude)[2])
{
    em_pool pool = {0};
    em_bearing *bearings;
    TRY(EM_ALLOC(&pool, bearings, count));
    for (int b = 0; b < count; b++)
        bearings[b] = em_bearing_of(angles[b][0], angles[b][1]);
    const int status = em_far_amplitudes(current, count, bearings, amplitude);
    for (int b = 0; b < count; b++) {
        const double complex theta = amplitude[b][0], phi = amplitude[b][1];
        if (em_direction_is_buried(current->solution->mesh, bearings[b].radial)) {
            amplitude[b][0] = amplitude[b][1] = 0;
        } else if (basis == ECHOMOT_CIRCULAR) {
            amplitude[b][0] = M_SQRT1_2 * (theta + I * phi);
            amplitude[b][1] = M_SQRT1_2 * (theta - I * phi);
        }
    }
    em_pool_free(&pool);
    return status;
}

/* A ring of directions: one node of a Gauss-Legendre rule in cos(theta). */
typedef struct {
    double theta, weight; /* in degrees; the weights of a rule sum to 1 */
} ring;

/* By Newton's method on the Legendre polynomial, whose roots are counted from the top. */
static ring gauss_ring(int order, int root)
{
    double x = cos(M_PI * (root + 0.75) / (order + 0.5)), slope = 1;
    for (int pass = 0; pass < 5; pass++) {
        double p = 1, before = 0;
        for (int n = 1; n <= order; n++) {
            const double next = ((2 * n - 1) * x * p - (n - 1) * before) / n;
            before = p;
            p = next;
        }
        slope = order * (before - x * p) / (1 - x * x);
        x -= p / slope;
    }
    return (ring){acos(x) * (180 / M_PI), 1 / ((1 - x * x) * slope * slope)};
}

/* The degree of spherical harmonics beyond which |s|^2 has next to nothing, for sources so many radians
 * apart. */
static double degree_for(double radians)
{
    return ceil(radians + 4 * cbrt(radians)) + 6;
}

/* Over a ground plane |s| is symmetric about the horizon, so the upper half of an even rule serves. */
static int integrate_power(const em_phasor *current, em_pool *pool, double *share)
{
    const em_solution *s = current->solution;
    const em_wave *source = em_solution_wave(s, current->wave);
    em_box box = {s->mesh->low, s->mesh->high};
    if (source->is_dipole)
        em_box_include(&box, em_box_around(source->origin, 0));
    box = em_box_with_image(s->mesh, box);
    const vec3 size = vec3_scale(current->wavenumber, vec3_sub(box.high, box.low));
    const double order = 2 * ceil((degree_for(vec3_norm(size)) + 1) / 4),
                 round = degree_for(hypot(size.x, size.y)) + 1;
    if (!(order <= MAX_RINGS && order * round <= MAX_DIRECTIONS))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "at %g Hz the sources span %.3g wavelengths, too many to integrate their far field",
                       current->frequency, vec3_norm(size) / (2 * M_PI));
    const int rings = (int)order / (s->mesh->has_ground ? 2 : 1), spokes = (int)round;
    const em_share own = em_share_of(s->comm, rings * spokes);
    ring *rule;
    em_bearing *bearings;
    double complex(*amplitude)[2];
    TRY(EM_ALLOC(pool, rule, rings));
    TRY(EM_ALLOC(pool, bearings, em_min(BATCH, own.count)));
    TRY(EM_ALLOC(pool, amplitude, em_min(BATCH, own.count)));
    for (int r = 0; r < rings; r++)
        rule[r] = gauss_ring((int)order, r);
    for (int first = own.first; first < own.first + own.count; first += BATCH) {
        const int count = em_min(BATCH, own.first + own.count - first);
        for (int b = 0; b < count; b++)
            bearings[b] =
                em_bearing_of(rule[(first + b) / spokes].theta, 360.0 * ((first + b) % spokes) / spokes);
        TRY(em_far_amplitudes(current, count, bearings, amplitude));
        for (int b = 0; b < count; b++)
            *share += rule[(first + b) / spokes].weight / spokes *
                      (em_squared(amplitude[b][0]) + em_squared(amplitude[b][1]));
    }
    return ECHOMOT_OK;
}

int em_far_power(const em_phasor *current, double *share)
{
    em_pool pool = {0};
    *share = 0;
    const int status = integrate_power(current, &pool, share);
    em_pool_free(&pool);
    return status;
}

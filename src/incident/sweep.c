/*
 * Timed from when it passes the middle of the body, a wave's field at frequency s f on the body is its field
 * at f on the body scaled by s. So one fit on all scalings from -1 to 1 gives real weights that hold at every
 * frequency. The fit is a pivoted Cholesky factorisation of the waves' Gram matrix, whose columns are
 * computed only as they are chosen; LAPACK's would need them all.
 */
#include "incident/sweep.h"

#include "base/sort.h"

/* The error in J is about so many times the residual of the incident field. */
static const double AMPLIFICATION = 2;

/* The body is sampled so many times a wavelength, and at least so often along its box's diagonal. */
static const double SAMPLES_A_WAVELENGTH = 4, LEAST_SAMPLES = 24;
enum { LEAST_INNER_SAMPLES = 1000, KEY_BITS = 20, CHUNK = 256 };

typedef struct {
    const em_incident *incident;
    em_pool pool;
    int waves, each; /* `each` consecutive waves share a direction */
    size_t width;
    float *phases;    /* [direction][width]: the cosine and the sine at each sample */
    double *residual; /* squared, by wave */
    double **factor;  /* [marched][wave] */
    int *pivots;
    int rank;
} fit;

/* Over a ground, the body and its image together see the direct wave alone. */
static vec3 middle_of(const em_mesh *mesh)
{
    const vec3 middle = vec3_scale(0.5, vec3_add(mesh->low, mesh->high));
    return vec3_of(middle.x, middle.y, mesh->has_ground ? mesh->ground : middle.z);
}

static double top_wavenumber(const em_incident *incident)
{
    return 2 * M_PI * em_incident_max_frequency(incident) / em_incident_light_speed(incident);
}

/* One vertex from each occupied cube of a grid, so that a tip or a wire counts whatever its area. */
static int sample_surface(const em_mesh *mesh, double wavenumber, em_pool *pool, em_keyed **sampled,
                          int *count)
{
    const double size = vec3_distance(mesh->low, mesh->high);
    const double side = fmax(ldexp(size, 1 - KEY_BITS),
                             fmin(2 * M_PI / (SAMPLES_A_WAVELENGTH * wavenumber), size / LEAST_SAMPLES));
    em_keyed *cubes, *spare;
    TRY(EM_ALLOC(pool, cubes, mesh->vertex_count));
    TRY(EM_ALLOC(pool, spare, mesh->vertex_count));
    for (em_global v = 0; v < mesh->vertex_count; v++) {
        cubes[v].item = v;
        for (int i = 0; i < 3; i++)
            cubes[v].key =
                cubes[v].key << KEY_BITS | (uint64_t)((mesh->vertices[v].at[i] - mesh->low.at[i]) / side);
    }
    em_keyed_sort(cubes, spare, (size_t)mesh->vertex_count, 3 * KEY_BITS);
    spare[0] = cubes[0];
    *count = 1;
    for (em_global v = 1; v < mesh->vertex_count; v++)
        if (cubes[v].key != cubes[v - 1].key)
            spare[(*count)++] = cubes[v];
    *sampled = spare;
    return ECHOMOT_OK;
}

/* The samples are the surface's, and at least as many of its copies at scattered scales. */
static int fill_phases(fit *f, const em_mesh *mesh)
{
    const double k = top_wavenumber(f->incident);
    em_keyed *surface;
    int outer;
    TRY(sample_surface(mesh, k, &f->pool, &surface, &outer));
    const int along_rays = (int)fmin(1e6, 16 * k * em_mesh_span(mesh));
    const int real = outer + em_max(em_max(outer, LEAST_INNER_SAMPLES), along_rays),
              count = mesh->has_ground ? 2 * real : real;
    vec3 *points;
    TRY(EM_ALLOC(&f->pool, points, count));
    for (int i = 0; i < real; i++) {
        const double scale = i < outer ? 1 : sqrt(fmod(i * M_SQRT2, 1));
        points[i] = vec3_scale(k * scale, vec3_sub(mesh->vertices[surface[i % outer].item], middle_of(mesh)));
    }
    for (int i = real; i < count; i++)
        points[i] = em_mirrored(points[i - real], 0);
    f->width = 2 * (size_t)count;
    TRY(EM_ALLOC(&f->pool, f->phases, (size_t)(f->waves / f->each) * f->width));
#pragma omp parallel for
    for (int direction = 0; direction < f->waves / f->each; direction++)
        for (int i = 0; i < count; i++) {
            const double phase =
                vec3_dot(em_incident_wave(f->incident, direction * f->each)->direction, points[i]);
            float *to = f->phases + (size_t)direction * f->width + 2 * (size_t)i;
            to[0] = (float)cos(phase), to[1] = (float)sin(phase);
        }
    return ECHOMOT_OK;
}

static double mean_cosine(const fit *f, int a, int b)
{
    const float *left = f->phases + (size_t)(a / f->each) * f->width,
                *right = f->phases + (size_t)(b / f->each) * f->width;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < f->width; i++)
        sum += (double)left[i] * right[i];
    return 2 * sum / (double)f->width;
}

/* (E . E + H . H) / 2 */
static double polarization_product(const em_wave *a, const em_wave *b)
{
    return (vec3_dot(a->polarization, b->polarization) +
            vec3_dot(vec3_cross(a->direction, a->polarization), vec3_cross(b->direction, b->polarization))) /
           2;
}

static void subtract_multiple(int first, int end, double factor, const double *from, double *to)
{
#pragma omp simd
    for (int i = first; i < end; i++)
        to[i] -= factor * from[i];
}

static int add_pivot(fit *f, int pivot)
{
    double *column, cosine = 0;
    TRY(EM_ALLOC(&f->pool, column, f->waves));
    const double diagonal = sqrt(f->residual[pivot]);
#pragma omp parallel for firstprivate(cosine)
    for (int first = 0; first < f->waves; first += CHUNK) {
        const int end = em_min(first + CHUNK, f->waves);
        for (int w = first; w < end; w++) {
            cosine = w % f->each ? cosine : mean_cosine(f, w, pivot);
            column[w] = cosine * polarization_product(em_incident_wave(f->incident, w),
                                                      em_incident_wave(f->incident, pivot));
        }
        for (int k = 0; k < f->rank; k++)
            subtract_multiple(first, end, f->factor[k][pivot], f->factor[k], column);
        for (int w = first; w < end; w++) {
            column[w] /= diagonal;
            f->residual[w] -= column[w] * column[w];
        }
    }
    f->residual[pivot] = 0;
    f->pivots[f->rank] = pivot;
    f->factor[f->rank++] = column;
    return ECHOMOT_OK;
}

/* Near ties, as on a symmetric body, go to the lowest number, so that rounding does not decide them. */
static int worst_wave(const fit *f)
{
    int worst = 0;
    for (int w = 1; w < f->waves; w++)
        worst = f->residual[w] > 1.001 * f->residual[worst] ? w : worst;
    return worst;
}

static int factorise(fit *f, double most_residual)
{
    TRY(EM_ALLOC(&f->pool, f->residual, f->waves));
    TRY(EM_ALLOC(&f->pool, f->factor, f->waves));
    TRY(EM_ALLOC(&f->pool, f->pivots, f->waves));
    for (int w = 0; w < f->waves; w++)
        f->residual[w] = mean_cosine(f, w, w);
    for (int pivot; f->residual[pivot = worst_wave(f)] > most_residual * most_residual;)
        TRY(add_pivot(f, pivot));
    return ECHOMOT_OK;
}

/* The factor L becomes the weights W, from W L_marched = L. */
static int solve_weights(fit *f)
{
    double *triangle;
    TRY(EM_ALLOC(&f->pool, triangle, f->rank));
    for (int k = f->rank - 1; k >= 0; k--) {
        for (int j = k; j < f->rank; j++)
            triangle[j] = f->factor[k][f->pivots[j]];
#pragma omp parallel for
        for (int first = 0; first < f->waves; first += CHUNK) {
            const int end = em_min(first + CHUNK, f->waves);
            for (int j = k + 1; j < f->rank; j++)
                subtract_multiple(first, end, triangle[j], f->factor[j], f->factor[k]);
            for (int w = first; w < end; w++)
                f->factor[k][w] /= triangle[k];
        }
    }
    return ECHOMOT_OK;
}

static int choose(fit *f, const em_mesh *mesh, double tolerance, em_pool *pool, em_sweep *sweep)
{
    TRY(fill_phases(f, mesh));
    TRY(factorise(f, fmax(1e-6, EM_SWEEP_SHARE * tolerance / AMPLIFICATION)));
    TRY(solve_weights(f));
    *sweep = (em_sweep){.listed = f->waves, .marched = f->rank};
    TRY(EM_ALLOC(pool, sweep->numbers, f->rank));
    TRY(EM_ALLOC(pool, sweep->weights, (size_t)f->waves * (size_t)f->rank));
    for (int k = 0; k < f->rank; k++)
        sweep->numbers[k] = f->pivots[k];
    em_sort_unique(sweep->numbers, (size_t)f->rank);
    for (int k = 0; k < f->rank; k++) {
        float *column = sweep->weights + em_lower_bound(sweep->numbers, f->rank, f->pivots[k]);
        for (size_t w = 0; w < (size_t)f->waves; w++)
            column[w * (size_t)f->rank] = fabs(f->factor[k][w]) < 1e-9 ? 0 : (float)f->factor[k][w];
        for (int j = 0; j < f->rank; j++)
            column[(size_t)f->pivots[j] * (size_t)f->rank] = (float)(j == k);
    }
    return ECHOMOT_OK;
}

int em_sweep_choose(const em_incident *incident, const em_mesh *mesh, double tolerance, em_pool *pool,
                    em_sweep *sweep)
{
    fit f = {.incident = incident,
             .waves = em_incident_wave_count(incident),
             .each = em_incident_polarizations(incident)};
    const int status = choose(&f, mesh, tolerance, pool, sweep);
    em_pool_free(&f.pool);
    return status;
}

/* A plane wave on a disc has about ka + 2.4 (ka)^(1/3) + 2 harmonics in its angle, each of two signs. */
static double needed_along(const em_number_list *angles, double ka)
{
    double least = INFINITY, most = -INFINITY;
    for (int i = 0; i < angles->count; i++)
        least = fmin(least, angles->values[i]), most = fmax(most, angles->values[i]);
    return angles->count == 0
               ? 1
               : fmin(angles->count, 4 + (ka + 2.4 * cbrt(ka) + 2) * fmin(most - least, 360) / 180);
}

int em_sweep_estimate(const em_incident_options *options, const em_incident *incident, const em_mesh *mesh)
{
    double radius = 0;
    for (em_global v = 0; v < mesh->vertex_count; v++)
        radius = fmax(radius, vec3_distance(mesh->vertices[v], middle_of(mesh)));
    const double ka = top_wavenumber(incident) * radius;
    return em_incident_polarizations(incident) *
           (int)ceil(needed_along(&options->theta, ka) * needed_along(&options->phi, ka));
}

static double time_to_middle(const em_incident *incident, const em_mesh *mesh, int number)
{
    const em_wave *wave = em_incident_wave(incident, number);
    return vec3_dot(wave->direction, vec3_sub(middle_of(mesh), wave->origin)) /
           em_incident_light_speed(incident);
}

double em_sweep_delay(const em_incident *incident, const em_mesh *mesh, int listed, int marched)
{
    return time_to_middle(incident, mesh, listed) - time_to_middle(incident, mesh, marched);
}

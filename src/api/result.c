/* The public functions on results. */
#include "api/checks.h"
#include "base/hash.h"
#include "fields/current.h"
#include "fields/geometry.h"
#include "fields/rcs.h"
#include "fields/transient.h"

/* `count` items of `width` numbers each. */
static int check_numbers(const char *name, int count, int width, const double *numbers)
{
    if (count < 1 || !numbers)
        return em_fail(ECHOMOT_ERR_INPUT, "no %s were given", name);
    for (size_t i = 0; i < (size_t)count * width; i++)
        if (!(fabs(numbers[i]) < 1e100))
            return em_fail(ECHOMOT_ERR_INPUT, "the %s hold %g, which is out of range", name, numbers[i]);
    return ECHOMOT_OK;
}

/* Collective. The ranks share the work of a request, so each must make the same one. */
static int check_request(const echomot_result *result, int wave, const void *answer, const char *function)
{
    TRY(em_check_given(result, function));
    TRY(em_check_collective(result->comm, answer, function));
    return em_check_same_wave(result->comm, wave, function);
}

/* Collective. A list of 8-byte values, which has passed its own checks with `status`. */
static int check_same_list(const echomot_result *result, int status, const char *name, size_t count,
                           const void *values)
{
    TRY(em_agree(result->comm, status));
    if (!em_same_on_all_ranks(result->comm, em_hash_bytes(EM_HASH_START, values, 8 * count)))
        return em_fail(ECHOMOT_ERR_INPUT, "the ranks were given different %s", name);
    return ECHOMOT_OK;
}

static int check_list(const echomot_result *result, const char *name, int count, int width,
                      const double *numbers)
{
    return check_same_list(result, check_numbers(name, count, width, numbers), name, (size_t)count * width,
                           numbers);
}

int echomot_result_open(MPI_Comm comm, const char *path, echomot_result **result)
{
    if (result)
        *result = NULL;
    TRY(em_check_collective(comm, path && result, __func__));
    return em_solution_open(comm, path, result);
}

void echomot_result_close(echomot_result **result)
{
    if (result)
        em_solution_close(result);
}

int echomot_result_wave_count(const echomot_result *result)
{
    return result ? result->outline->wave_count : 0;
}

int64_t echomot_result_triangle_count(const echomot_result *result)
{
    return result ? result->mesh->triangle_count : 0;
}

int echomot_result_steps(const echomot_result *result, int wave)
{
    return wave >= 0 && wave < echomot_result_wave_count(result) ? result->waves.progress[wave].steps : 0;
}

int echomot_result_wave_angles(const echomot_result *result, int wave, double *theta, double *phi)
{
    TRY(em_check_given(result && theta && phi, __func__));
    if (wave < 0 || wave >= result->outline->wave_count)
        return em_solution_check_wave(result, wave);
    const em_wave *source = em_incident_wave(result->incident, wave);
    *theta = source->is_dipole ? NAN : source->theta;
    *phi = source->is_dipole ? NAN : source->phi;
    return ECHOMOT_OK;
}

int echomot_result_band(const echomot_result *result, double *low, double *high)
{
    TRY(em_check_given(result && low && high, __func__));
    return em_rcs_band(result, low, high);
}

int echomot_result_rcs(echomot_result *result, int wave, int frequency_count, const double *frequencies,
                       int direction_count, const double *angles, double *rcs)
{
    TRY(check_request(result, wave, rcs, __func__));
    TRY(check_list(result, "frequencies", frequency_count, 1, frequencies));
    TRY(check_list(result, "angles", direction_count, 2, angles));
    return em_rcs_bistatic(result, wave, frequency_count, frequencies, direction_count,
                           (const double(*)[2])angles, rcs);
}

int echomot_result_monostatic_rcs(echomot_result *result, int frequency_count, const double *frequencies,
                                  double *rcs)
{
    TRY(check_request(result, 0, rcs, __func__));
    TRY(check_list(result, "frequencies", frequency_count, 1, frequencies));
    return em_rcs_monostatic(result, frequency_count, frequencies, rcs);
}

int echomot_result_nearest_triangle(const echomot_result *result, const double point[3], int64_t *triangle,
                                    double centroid[3])
{
    TRY(em_check_given(result && triangle && centroid, __func__));
    TRY(check_numbers("coordinates", 1, 3, point));
    double distance;
    *triangle = em_nearest_triangle(result->mesh, vec3_of(point[0], point[1], point[2]), &distance);
    const em_triangle facet = em_mesh_triangle(result->mesh, (em_global)*triangle);
    for (int axis = 0; axis < 3; axis++)
        centroid[axis] = facet.centroid.at[axis];
    return ECHOMOT_OK;
}

int echomot_result_current(echomot_result *result, int wave, int count, const int64_t *triangles,
                           echomot_series **series)
{
    if (series)
        *series = NULL;
    TRY(check_request(result, wave, series, __func__));
    const int given =
        count > 0 && triangles ? ECHOMOT_OK : em_fail(ECHOMOT_ERR_INPUT, "no triangles were given");
    TRY(check_same_list(result, given, "triangles", (size_t)count, triangles));
    return em_current_history(result, wave, count, triangles, series);
}

int echomot_result_probe(echomot_result *result, int wave, int count, const double *points,
                         echomot_series **series)
{
    if (series)
        *series = NULL;
    TRY(check_request(result, wave, series, __func__));
    TRY(check_list(result, "points", count, 3, points));
    return em_transient_probes(result, wave, count, (const vec3 *)points, series);
}

int echomot_result_far_field(echomot_result *result, int wave, int count, const double *angles,
                             echomot_series **series)
{
    if (series)
        *series = NULL;
    TRY(check_request(result, wave, series, __func__));
    TRY(check_list(result, "angles", count, 2, angles));
    return em_transient_far_field(result, wave, count, (const double(*)[2])angles, series);
}

int echomot_series_table(const echomot_series *series, int observer, int *rows, int *columns,
                         const double **values)
{
    TRY(em_check_given(series && rows && columns && values, __func__));
    if (observer < 0 || observer >= series->count)
        return em_fail(ECHOMOT_ERR_INPUT, "there is no observer %d; the series has 0 to %d", observer,
                       series->count - 1);
    *rows = series->table[observer].rows;
    *columns = series->columns;
    *values = series->table[observer].values;
    return ECHOMOT_OK;
}

void echomot_series_destroy(echomot_series **series)
{
    if (series)
        em_series_destroy(series);
}

/* The public functions on results. */
#include "fields/current.h"
#include "fields/geometry.h"
#include "fields/rcs.h"
#include "fields/transient.h"

static int check_given(bool given, const char *function)
{
    return given ? ECHOMOT_OK : em_fail(ECHOMOT_ERR_INPUT, "%s was given a null pointer", function);
}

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

int echomot_result_open(MPI_Comm comm, const char *path, echomot_result **result)
{
    TRY(check_given(path && result, __func__));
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
    return wave >= 0 && wave < echomot_result_wave_count(result) ? result->outline->progress[wave].steps : 0;
}

int echomot_result_wave_angles(const echomot_result *result, int wave, double *theta, double *phi)
{
    TRY(check_given(result && theta && phi, __func__));
    if (wave < 0 || wave >= result->outline->wave_count)
        return em_solution_check_wave(result, wave);
    const em_wave *source = em_incident_wave(result->incident, wave);
    *theta = source->is_dipole ? NAN : source->theta;
    *phi = source->is_dipole ? NAN : source->phi;
    return ECHOMOT_OK;
}

int echomot_result_band(const echomot_result *result, double *low, double *high)
{
    TRY(check_given(result && low && high, __func__));
    em_rcs_band(result, low, high);
    return ECHOMOT_OK;
}

int echomot_result_rcs(echomot_result *result, int wave, int frequency_count, const double *frequencies,
                       int direction_count, const double *angles, double *rcs)
{
    TRY(check_given(result && rcs, __func__));
    TRY(check_numbers("frequencies", frequency_count, 1, frequencies));
    TRY(check_numbers("angles", direction_count, 2, angles));
    return em_rcs_bistatic(result, wave, frequency_count, frequencies, direction_count,
                           (const double(*)[2])angles, rcs);
}

int echomot_result_monostatic_rcs(echomot_result *result, int frequency_count, const double *frequencies,
                                  double *rcs)
{
    TRY(check_given(result && rcs, __func__));
    TRY(check_numbers("frequencies", frequency_count, 1, frequencies));
    return em_rcs_monostatic(result, frequency_count, frequencies, rcs);
}

int echomot_result_nearest_triangle(const echomot_result *result, const double point[3], int64_t *triangle,
                                    double centroid[3])
{
    TRY(check_given(result && triangle && centroid, __func__));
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
    TRY(check_given(result && series, __func__));
    *series = NULL;
    if (count < 1 || !triangles)
        return em_fail(ECHOMOT_ERR_INPUT, "no triangles were given");
    return em_current_history(result, wave, count, triangles, series);
}

int echomot_result_probe(echomot_result *result, int wave, int count, const double *points,
                         echomot_series **series)
{
    TRY(check_given(result && series, __func__));
    *series = NULL;
    TRY(check_numbers("points", count, 3, points));
    return em_transient_probes(result, wave, count, (const vec3 *)points, series);
}

int echomot_result_far_field(echomot_result *result, int wave, int count, const double *angles,
                             echomot_series **series)
{
    TRY(check_given(result && series, __func__));
    *series = NULL;
    TRY(check_numbers("angles", count, 2, angles));
    return em_transient_far_field(result, wave, count, (const double(*)[2])angles, series);
}

int echomot_series_table(const echomot_series *series, int observer, int *rows, int *columns,
                         const double **values)
{
    TRY(check_given(series && rows && columns && values, __func__));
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

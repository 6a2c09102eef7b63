/* The public functions on results. */
#include "api/checks.h"
#include "base/hash.h"
#include "fields/band.h"
#include "fields/current.h"
#include "fields/geometry.h"
#include "fields/phasors/currents.h"
#include "fields/phasors/ports.h"
#include "fields/phasors/power.h"
#include "fields/phasors/probes.h"
#include "fields/phasors/rcs.h"
#include "fields/phasors/touchstone.h"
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

static int check_phasor_request(const echomot_result *result, int wave, const void *answer, int count,
                                const double *frequencies, const char *function)
{
    TRY(check_request(result, wave, answer, function));
    return check_list(result, "frequencies", count, 1, frequencies);
}

static int check_basis(const echomot_result *result, int basis)
{
    const int64_t value = basis;
    const int known = basis == ECHOMOT_LINEAR || basis == ECHOMOT_CIRCULAR
                          ? ECHOMOT_OK
                          : em_fail(ECHOMOT_ERR_INPUT,
                                    "the basis must be ECHOMOT_LINEAR or ECHOMOT_CIRCULAR, not %d", basis);
    return check_same_list(result, known, "bases", 1, &value);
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

const char *echomot_result_file(const echomot_result *result)
{
    return result ? result->path : NULL;
}

int echomot_result_wave_count(const echomot_result *result)
{
    return result ? result->wave_count : 0;
}

int64_t echomot_result_triangle_count(const echomot_result *result)
{
    return result ? result->mesh->triangle_count : 0;
}

const char *echomot_result_case(const echomot_result *result)
{
    return result ? result->outline->case_text : NULL;
}

int echomot_result_source(const echomot_result *result)
{
    const em_source source = result ? result->spec->incident.source : EM_SOURCE_PLANE_WAVE;
    return source == EM_SOURCE_PORTS    ? ECHOMOT_PORTS
           : source == EM_SOURCE_DIPOLE ? ECHOMOT_DIPOLE
                                        : ECHOMOT_PLANE_WAVE;
}

const char *echomot_result_wave_polarization(const echomot_result *result, int wave)
{
    static const char *const names[] = {
        [EM_THETA] = "theta", [EM_PHI] = "phi", [EM_RHCP] = "rhcp", [EM_LHCP] = "lhcp"};
    if (wave < 0 || wave >= echomot_result_wave_count(result) ||
        echomot_result_source(result) != ECHOMOT_PLANE_WAVE)
        return NULL;
    const em_polarization *listed = &result->spec->incident.polarization;
    return listed->count > 0 ? names[listed->kind[wave % listed->count]] : "vector";
}

int echomot_result_steps(const echomot_result *result, int wave)
{
    return wave >= 0 && wave < echomot_result_wave_count(result) ? em_solution_steps(result, wave) : 0;
}

int echomot_result_wave_angles(const echomot_result *result, int wave, double *theta, double *phi)
{
    TRY(em_check_given(result && theta && phi, __func__));
    if (wave < 0 || wave >= result->wave_count)
        return em_solution_check_wave(result, wave);
    const em_wave *source = em_solution_wave(result, wave);
    const bool plane = result->spec->incident.source == EM_SOURCE_PLANE_WAVE;
    *theta = plane ? source->theta : NAN;
    *phi = plane ? source->phi : NAN;
    return ECHOMOT_OK;
}

int echomot_result_band(const echomot_result *result, double *low, double *high)
{
    TRY(em_check_given(result && low && high, __func__));
    return em_band_of(result, low, high);
}

int echomot_result_rcs(echomot_result *result, int wave, int frequency_count, const double *frequencies,
                       int direction_count, const double *angles, double *rcs)
{
    TRY(check_phasor_request(result, wave, rcs, frequency_count, frequencies, __func__));
    TRY(check_list(result, "angles", direction_count, 2, angles));
    return em_rcs_bistatic(result, wave, frequency_count, frequencies, direction_count,
                           (const double(*)[2])angles, rcs);
}

int echomot_result_monostatic_rcs(echomot_result *result, int frequency_count, const double *frequencies,
                                  double *rcs)
{
    TRY(check_phasor_request(result, 0, rcs, frequency_count, frequencies, __func__));
    return em_rcs_monostatic(result, frequency_count, frequencies, rcs);
}

int echomot_result_amplitudes(echomot_result *result, int wave, int basis, int frequency_count,
                              const double *frequencies, int direction_count, const double *angles,
                              double *amplitudes)
{
    TRY(check_phasor_request(result, wave, amplitudes, frequency_count, frequencies, __func__));
    TRY(check_list(result, "angles", direction_count, 2, angles));
    TRY(check_basis(result, basis));
    return em_amplitudes_bistatic(result, wave, basis, frequency_count, frequencies, direction_count,
                                  (const double(*)[2])angles, (double complex *)amplitudes);
}

int echomot_result_monostatic_amplitudes(echomot_result *result, int basis, int frequency_count,
                                         const double *frequencies, double *amplitudes)
{
    TRY(check_phasor_request(result, 0, amplitudes, frequency_count, frequencies, __func__));
    TRY(check_basis(result, basis));
    return em_amplitudes_monostatic(result, basis, frequency_count, frequencies,
                                    (double complex *)amplitudes);
}

int echomot_result_cross_sections(echomot_result *result, int wave, int frequency_count,
                                  const double *frequencies, double *sections)
{
    TRY(check_phasor_request(result, wave, sections, frequency_count, frequencies, __func__));
    return em_cross_sections(result, wave, frequency_count, frequencies, sections);
}

int echomot_result_probe_phasors(echomot_result *result, int wave, int frequency_count,
                                 const double *frequencies, int count, const double *points, double *fields,
                                 double *shielding)
{
    TRY(check_phasor_request(result, wave, shielding ? fields : NULL, frequency_count, frequencies,
                             __func__));
    TRY(check_list(result, "points", count, 3, points));
    return em_probe_phasors(result, wave, frequency_count, frequencies, count, (const vec3 *)points,
                            (double complex *)fields, shielding);
}

int echomot_result_current_phasors(echomot_result *result, int wave, int frequency_count,
                                   const double *frequencies, double *current)
{
    TRY(check_phasor_request(result, wave, current, frequency_count, frequencies, __func__));
    return em_current_phasors(result, wave, frequency_count, frequencies, (double complex *)current);
}

int echomot_result_port_count(const echomot_result *result)
{
    return result ? result->spec->port_count : 0;
}

int echomot_result_port(const echomot_result *result, int port, const char **name, double *resistance)
{
    TRY(em_check_given(result && name && resistance, __func__));
    if (port < 0 || port >= result->spec->port_count)
        return em_fail(ECHOMOT_ERR_INPUT, "there is no port %d; the result has %d, counted from 0", port,
                       result->spec->port_count);
    *name = result->spec->ports[port].name;
    *resistance = result->spec->ports[port].resistance;
    return ECHOMOT_OK;
}

int echomot_result_port_matrices(echomot_result *result, int frequency_count, const double *frequencies,
                                 double *s, double *z)
{
    TRY(check_phasor_request(result, 0, z ? s : NULL, frequency_count, frequencies, __func__));
    return em_port_matrices(result, frequency_count, frequencies, (double complex *)s, (double complex *)z);
}

int echomot_result_write_touchstone(echomot_result *result, int frequency_count, const double *frequencies,
                                    const char *path)
{
    TRY(check_phasor_request(result, 0, path, frequency_count, frequencies, __func__));
    return em_touchstone_write(result, frequency_count, frequencies, path);
}

int echomot_result_port_phasors(echomot_result *result, int wave, int frequency_count,
                                const double *frequencies, double *phasors)
{
    TRY(check_phasor_request(result, wave, phasors, frequency_count, frequencies, __func__));
    return em_port_phasors(result, wave, frequency_count, frequencies, (double complex *)phasors);
}

int echomot_result_pattern(echomot_result *result, int wave, int basis, int frequency_count,
                           const double *frequencies, int direction_count, const double *angles,
                           double *pattern)
{
    TRY(check_phasor_request(result, wave, pattern, frequency_count, frequencies, __func__));
    TRY(check_list(result, "angles", direction_count, 2, angles));
    TRY(check_basis(result, basis));
    return em_pattern(result, wave, basis, frequency_count, frequencies, direction_count,
                      (const double(*)[2])angles, pattern);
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

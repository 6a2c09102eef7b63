#include "fields/transient.h"

#include "fields/circular.h"
#include "fields/geometry.h"
#include "fields/ground.h"
#include "fields/retarded.h"

/* How many steps away from time 0 a history may begin. */
static const double MAX_DELAY = 1e7;

static int place_probe(const em_solution *s, int wave, vec3 point, em_observer *observer)
{
    double distance;
    TRY(em_check_probe(s->mesh, em_incident_wave(s->incident, wave), point, &distance));
    const double delay = floor(distance / (s->light_speed * s->outline->step));
    if (!(delay < MAX_DELAY))
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "the probe at (%g, %g, %g) is too far from the body for a history in steps; use the far field",
            point.x, point.y, point.z);
    *observer =
        (em_observer){.point = point, .delay = (int)delay, .buried = em_point_is_buried(s->mesh, point)};
    return ECHOMOT_OK;
}

static int place_far_observer(const em_solution *s, const double angles[2], em_observer *observer)
{
    const em_bearing bearing = em_bearing_of(angles[0], angles[1]);
    double ahead = -INFINITY;
    for (em_global v = 0; v < s->mesh->vertex_count; v++)
        ahead = fmax(ahead, vec3_dot(bearing.radial, s->mesh->vertices[v]));
    const double delay = floor(-ahead / (s->light_speed * s->outline->step));
    if (!(fabs(delay) < 100 * MAX_DELAY))
        return em_fail(ECHOMOT_ERR_INPUT, "the body is too far from the origin for a far field in time");
    *observer = (em_observer){.far = true,
                              .bearing = bearing,
                              .delay = (int)delay,
                              .buried = em_direction_is_buried(s->mesh, bearing.radial)};
    return ECHOMOT_OK;
}

/* The incident field's counterpart of what em_retarded_field gives. A plane wave has no far field. */
static void incident_parts(const em_solution *s, int wave, const em_observer *o, double time, double *part)
{
    const em_wave *source = em_incident_wave(s->incident, wave);
    em_field field;
    if (o->buried)
        return;
    if (!o->far) {
        em_incident_field(s->incident, wave, time, 1, &o->point, &field);
        for (int axis = 0; axis < 3; axis++) {
            part[axis] = field.e.at[axis];
            part[3 + axis] = field.h.at[axis] / s->impedance;
        }
    } else if (source->is_dipole) {
        /*
         * Far enough for the near-field terms to vanish, and near enough for t + r / c to keep its precision.
         */
        const double r = 1e8 * s->light_speed * s->outline->step;
        const vec3 point = vec3_add_scaled(source->origin, r, o->bearing.radial);
        const double path = r + vec3_dot(o->bearing.radial, source->origin);
        em_incident_field(s->incident, wave, time + path / s->light_speed, 1, &point, &field);
        part[0] = r * vec3_dot(field.e, o->bearing.theta);
        part[1] = r * vec3_dot(field.e, o->bearing.phi);
    }
}

/*
 * The first step of a history: no later than the arrival of the incident or the scattered field, and for a
 * probe no later than step 0.
 */
static int first_step(const em_solution *s, int wave, const em_observer *o)
{
    const em_wave *source = em_incident_wave(s->incident, wave);
    if (o->far && !source->is_dipole)
        return o->delay;
    if (s->spec->incident.source == EM_SOURCE_PORTS)
        return 0;
    double arrival, departure;
    em_incident_window(s->incident, wave, o->far ? source->origin : o->point, 0, &arrival, &departure);
    if (o->far)
        arrival -= vec3_dot(o->bearing.radial, source->origin) / s->light_speed;
    const int latest = o->far ? o->delay : 0;
    /* The run leaves out any leading tail of the pulse that reached the body before time 0. */
    double missed = 0;
    for (em_global v = 0; v < s->mesh->vertex_count; v++) {
        double at_vertex;
        em_incident_window(s->incident, wave, s->mesh->vertices[v], 0, &at_vertex, &departure);
        missed = fmax(missed, -at_vertex);
    }
    arrival += missed;
    return (int)fmax(latest - MAX_DELAY, fmin(latest, ceil(arrival / s->outline->step)));
}

static int fill_fields(const em_solution *s, int wave, const em_observer *observers, double *scattered,
                       em_series *series)
{
    const int steps = s->waves.progress[wave].steps, parts = (series->columns - 1) / 2;
    TRY(em_retarded_field(s, wave, series->count, observers, scattered));
    for (int i = 0; i < series->count; i++) {
        const em_observer *o = &observers[i];
        const int first = first_step(s, wave, o);
        TRY(em_series_add_rows(series, i, first, o->delay + steps, s->outline->step));
        for (int n = first - o->delay; n < steps; n++) {
            double *row = series->table[i].values + (size_t)(n + o->delay - first) * series->columns;
            incident_parts(s, wave, o, row[0], row + 1 + parts);
            for (int part = 0; part < parts && n >= 0; part++) {
                row[1 + part] = scattered[((size_t)i * parts + part) * steps + n];
                row[1 + parts + part] += row[1 + part];
            }
        }
    }
    return ECHOMOT_OK;
}

/* For probes at `points`, or if there are none, for far observers at `angles`. */
static int fields(const em_solution *s, int wave, int count, const vec3 *points, const double (*angles)[2],
                  em_series **series)
{
    const int parts = points ? EM_PROBE_PARTS : EM_FAR_PARTS;
    em_pool pool = {0};
    em_observer *observers = NULL;
    double *scattered = NULL;
    int status = em_series_create(count, 1 + 2 * parts, series);
    if (status == ECHOMOT_OK)
        status = EM_ALLOC(&pool, observers, count);
    if (status == ECHOMOT_OK)
        status = EM_ALLOC(&pool, scattered, (size_t)count * parts * s->waves.progress[wave].steps);
    for (int i = 0; i < count && status == ECHOMOT_OK; i++)
        status = points ? place_probe(s, wave, points[i], &observers[i])
                        : place_far_observer(s, angles[i], &observers[i]);
    status = em_agree(s->comm, status);
    if (status == ECHOMOT_OK)
        status = fill_fields(s, wave, observers, scattered, *series);
    em_pool_free(&pool);
    return em_series_finish(s->comm, status, series);
}

static int linear_probes(const em_solution *s, int wave, int count, const void *points, em_series **series)
{
    return fields(s, wave, count, points, NULL, series);
}

static int linear_far_field(const em_solution *s, int wave, int count, const void *angles, em_series **series)
{
    return fields(s, wave, count, NULL, (const double(*)[2])angles, series);
}

int em_transient_probes(const em_solution *solution, int wave, int count, const vec3 *points,
                        em_series **series)
{
    return em_mixed_history(solution, wave, linear_probes, count, points, series);
}

int em_transient_far_field(const em_solution *solution, int wave, int count, const double (*angles)[2],
                           em_series **series)
{
    return em_mixed_history(solution, wave, linear_far_field, count, angles, series);
}

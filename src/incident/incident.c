#include "incident/incident.h"

#include "base/log.h"
#include "incident/bearing.h"
#include "incident/waveform.h"

#include <string.h>

/* At the bottom of the band. */
static const double FADE_PERIODS = 1.5;

typedef struct {
    em_wave wave;
    double nearest, farthest; /* the least and the greatest travel time from its origin to the body */
} wave_on_body;

struct em_incident {
    em_pool pool;
    double light_speed, epsilon;
    double min_frequency, max_frequency;
    em_waveform waveform;
    em_spectrum spectrum;
    double rise_time, rise_sigma; /* of a step, or the first of a double exponential; else 0 */
    em_source source;
    double ground; /* its height, or NaN */
    double fade;   /* seconds */
    int count, polarizations;
    wave_on_body *waves;
};

static em_wave aim_wave(const em_incident_options *in, int direction)
{
    em_wave wave = {.origin = in->origin};
    if (in->source == EM_SOURCE_DIPOLE)
        return (em_wave){.is_dipole = true, .origin = in->position};
    if (in->theta.count == 0) {
        const vec3 d = wave.direction = vec3_unit(in->direction);
        wave.theta = atan2(hypot(d.x, d.y), -d.z) * (180 / M_PI);
        wave.phi = d.x == 0 && d.y == 0 ? 0 : atan2(0 - d.y, -d.x) * (180 / M_PI);
        return wave;
    }
    wave.theta = in->theta.values[direction / in->phi.count];
    wave.phi = in->phi.values[direction % in->phi.count];
    wave.direction = vec3_scale(-1, em_bearing_of(wave.theta, wave.phi).radial);
    return wave;
}

static int polarize(const em_polarization *polarization, int which, em_wave *wave)
{
    if (polarization->count > 0) {
        const em_bearing from = em_bearing_of(wave->theta, wave->phi);
        wave->polarization = polarization->kind[which] == EM_PHI ? from.phi : from.theta;
        return ECHOMOT_OK;
    }
    /* Vectors typed with three digits are perpendicular only to about 1e-3. */
    const vec3 given = vec3_unit(polarization->vector), d = wave->direction;
    const double along = vec3_dot(given, d);
    if (fabs(along) > 2e-3)
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "incident.polarization must be perpendicular to the direction (%.4g, %.4g, %.4g), but is at "
            "%.4g degrees to it",
            d.x + 0, d.y + 0, d.z + 0, acos(fmin(fmax(along, -1), 1)) * (180 / M_PI));
    wave->polarization = vec3_unit(vec3_add_scaled(given, -along, d));
    return ECHOMOT_OK;
}

/* The distance that the pulse travels from the wave's origin to x. */
static double path_to(const em_wave *wave, vec3 x)
{
    const vec3 offset = vec3_sub(x, wave->origin);
    return wave->is_dipole ? vec3_norm(offset) : vec3_dot(wave->direction, offset);
}

/* The reflected wave is the direct one at the mirror image of a point. */
static double reflected_path_to(const em_wave *wave, double ground, vec3 x)
{
    return path_to(wave, isnan(ground) ? x : em_mirrored(x, ground));
}

static int check_above_ground(const em_wave *wave, double ground)
{
    if (wave->is_dipole && wave->origin.z < ground)
        return em_fail(ECHOMOT_ERR_INPUT, "incident.position: the dipole lies below the ground, at z = %g",
                       ground);
    if (!isnan(ground) && wave->direction.z > 0)
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "the wave from theta = %g degrees comes from below the ground; theta must be within 90",
            wave->theta);
    return ECHOMOT_OK;
}

static wave_on_body meet_body(em_wave wave, const em_mesh *mesh, double light_speed)
{
    const bool finds_origin = isnan(wave.origin.x);
    if (finds_origin)
        wave.origin = vec3_of(0, 0, 0);
    double least = INFINITY, most = -INFINITY;
    vec3 first = wave.origin;
    for (em_global v = 0; v < mesh->vertex_count; v++) {
        const double path = path_to(&wave, mesh->vertices[v]);
        if (path < least) {
            least = path;
            first = mesh->vertices[v];
        }
        most =
            fmax(most, mesh->has_ground ? reflected_path_to(&wave, mesh->ground, mesh->vertices[v]) : path);
    }
    if (!finds_origin)
        return (wave_on_body){wave, least / light_speed, most / light_speed};
    wave.origin = first;
    return (wave_on_body){wave, 0, (most - least) / light_speed};
}

/*
 * A point is inside a solid if the solid's surface subtends the full solid angle there (Van Oosterom and
 * Strackee, 1983).
 */
static int subtend(vec3 position, const em_mesh *mesh, double *solid_angle, double *largest)
{
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        vec3 r[3];
        for (int k = 0; k < 3; k++)
            r[k] = vec3_unit(vec3_sub(mesh->vertices[mesh->triangles[t][k]], position));
        const double angle =
            2 * atan2(vec3_dot(r[0], vec3_cross(r[1], r[2])),
                      1 + vec3_dot(r[0], r[1]) + vec3_dot(r[1], r[2]) + vec3_dot(r[2], r[0]));
        const double widest = fmin(vec3_dot(r[0], r[1]), fmin(vec3_dot(r[1], r[2]), vec3_dot(r[2], r[0])));
        if (isnan(angle) || fabs(angle) > 2 * M_PI - 1e-6 || widest < -1 + 1e-12)
            return em_fail(ECHOMOT_ERR_INPUT, "incident.position: the dipole lies on the surface");
        *solid_angle += mesh->bounds_solid && mesh->bounds_solid[t] ? angle : 0;
        *largest = fmax(*largest, fabs(angle));
    }
    return ECHOMOT_OK;
}

static int check_dipole(vec3 position, const em_mesh *mesh)
{
    double solid_angle = 0, largest = 0;
    TRY(subtend(position, mesh, &solid_angle, &largest));
    if (mesh->has_ground) /* a body that stands on it is closed by its image */
        TRY(subtend(em_mirrored(position, mesh->ground), mesh, &solid_angle, &largest));
    if (solid_angle > 2 * M_PI)
        return em_fail(ECHOMOT_ERR_INPUT, "incident.position: the dipole lies inside the conductor");
    if (largest > 1)
        em_warn("the dipole is closer to the surface than the triangles there are wide; refine the mesh");
    return ECHOMOT_OK;
}

static int make_waves(const em_incident_options *in, const em_mesh *mesh, em_incident *incident)
{
    const em_polarization marched = em_polarization_marched(in->polarization);
    const int each = incident->polarizations = em_max(marched.count, 1);
    incident->count = each * em_max(in->theta.count * in->phi.count, 1);
    TRY(EM_ALLOC(&incident->pool, incident->waves, incident->count));
    for (int k = 0; k < incident->count; k++) {
        wave_on_body *next = &incident->waves[k];
        *next = k % each ? next[-1] : meet_body(aim_wave(in, k / each), mesh, incident->light_speed);
        TRY(polarize(&marched, k % each, &next->wave));
        next->wave.number = k;
        TRY(check_above_ground(&next->wave, incident->ground));
    }
    return in->source == EM_SOURCE_DIPOLE ? check_dipole(in->position, mesh) : ECHOMOT_OK;
}

static int make_voltages(int ports, em_incident *incident)
{
    incident->polarizations = 1;
    incident->count = ports;
    TRY(EM_ALLOC(&incident->pool, incident->waves, ports));
    for (int k = 0; k < ports; k++)
        incident->waves[k].wave.number = k;
    return ECHOMOT_OK;
}

static void warn_if_early(const em_incident *incident)
{
    double nearest = INFINITY;
    for (int k = 0; k < incident->count; k++)
        nearest = fmin(nearest, incident->waves[k].nearest);
    /* The pulse's start is known only to within one polynomial piece, so no smaller lead is reported. */
    const em_waveform *w = &incident->waveform;
    const double early = -(nearest + w->delay + w->rise);
    if (early > (w->gain != 0 ? w->pieces[1].start : 1 / w->density))
        em_warn("the pulse reaches the body %.3g s before t = 0, so the current will be wrong; add that to "
                "incident.delay",
                early);
}

static int make_pulse(const em_incident_options *in, em_incident *incident)
{
    em_waveform *w = &incident->waveform;
    TRY(em_waveform_create(in, incident->light_speed, &incident->pool, w));
    incident->rise_time = in->rise_time;
    incident->rise_sigma = in->waveform == EM_WAVEFORM_STEP ? in->sigma : 0;
    if (in->rise_time == 0) {
        TRY(em_spectrum_create(w, &incident->pool, &incident->spectrum));
        incident->min_frequency =
            fmax(in->min_frequency, em_spectrum_edge(&incident->spectrum, w, EM_BAND_LEVEL, false));
    }
    incident->max_frequency = in->max_frequency > 0 ? in->max_frequency
                              : in->rise_time > 0   ? 1 / in->rise_time
                                                    : em_incident_band_top(incident, EM_BAND_LEVEL);
    return ECHOMOT_OK;
}

int em_incident_shortest_wavelength(const em_case *spec, double *wavelength)
{
    em_incident pulse = {.light_speed = 1 / sqrt(spec->epsilon * spec->mu)};
    const int status = make_pulse(&spec->incident, &pulse);
    *wavelength = pulse.light_speed / pulse.max_frequency;
    em_pool_free(&pulse.pool);
    return status;
}

static int build(const em_case *spec, const em_mesh *mesh, em_incident *incident)
{
    const em_incident_options *in = &spec->incident;
    TRY(make_pulse(in, incident));
    /* No longer than a transit, for which a current that has died away has been quiet. */
    const double transit = em_mesh_span(mesh) / incident->light_speed;
    if (in->min_frequency > 0)
        incident->fade = fmin(transit, fmax(transit / 2, FADE_PERIODS / in->min_frequency));
    TRY(in->source == EM_SOURCE_PORTS ? make_voltages(spec->port_count, incident)
                                      : make_waves(in, mesh, incident));
    warn_if_early(incident);
    return ECHOMOT_OK;
}

int em_incident_create(const em_case *spec, const em_mesh *mesh, em_incident **incident)
{
    TRY(EM_CREATE(*incident, .epsilon = spec->epsilon, .source = spec->incident.source,
                  .ground = mesh->has_ground ? mesh->ground : NAN,
                  .light_speed = 1 / sqrt(spec->epsilon * spec->mu)));
    const int status = build(spec, mesh, *incident);
    if (status != ECHOMOT_OK)
        em_incident_destroy(incident);
    return status;
}

void em_incident_destroy(em_incident **incident)
{
    EM_DESTROY(*incident);
}

int em_incident_wave_count(const em_incident *incident)
{
    return incident->count;
}

int em_incident_polarizations(const em_incident *incident)
{
    return incident->polarizations;
}

void em_incident_keep(em_incident *incident, int count, const int *numbers)
{
    for (int k = 0; k < count; k++)
        incident->waves[k] = incident->waves[numbers[k]];
    incident->count = count;
}

double em_incident_light_speed(const em_incident *incident)
{
    return incident->light_speed;
}

const em_wave *em_incident_wave(const em_incident *incident, int wave)
{
    return &incident->waves[wave].wave;
}

/* The wave and the waveform come by value, so that stores to `field` cannot alias them. */
static void plane_field(em_wave wave, em_waveform w, double light_speed, double time, int count,
                        const vec3 *points, em_field *field)
{
    const vec3 slowness = vec3_scale(1 / light_speed, wave.direction);
    const vec3 e = wave.polarization, h = vec3_cross(wave.direction, e);
    const double start = time - w.delay + vec3_dot(slowness, wave.origin);
    /*
     * E and H are these six numbers times w, and their rates the same times w'. Pairs halve the instructions.
     */
    typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));
    _Static_assert(sizeof(em_field) == 6 * sizeof(pair), "em_field is e, h, e_rate, h_rate");
    const pair a = {e.x, e.y}, b = {e.z, h.x}, c = {h.y, h.z};
    for (int k = 0; k < count; k++) {
        double d[4];
        em_waveform_derivatives(&w, start - vec3_dot(slowness, points[k]), d);
        pair *out = (pair *)&field[k];
        out[0] = a * d[0], out[1] = b * d[0], out[2] = c * d[0];
        out[3] = a * d[1], out[4] = b * d[1], out[5] = c * d[1];
    }
}

/*
 * With n the unit vector from the dipole, p its axis, and its moment w taken at t - r/c:
 *     4 pi epsilon E     = (3 n (n.p) - p) (w / r^3 + w' / (c r^2)) + (n (n.p) - p) w'' / (c^2 r)
 *     4 pi epsilon eta H = (p x n) (w' / (c r^2) + w'' / (c^2 r))
 */
static void dipole_field(const em_incident *incident, em_wave wave, double time, int count,
                         const vec3 *points, em_field *field)
{
    const em_waveform w = incident->waveform;
    const vec3 p = vec3_scale(1 / (4 * M_PI * incident->epsilon), wave.polarization);
    const double slowness = 1 / incident->light_speed;
    for (int k = 0; k < count; k++) {
        const vec3 offset = vec3_sub(points[k], wave.origin);
        const double r = vec3_norm(offset), over_r = 1 / r;
        const vec3 n = vec3_scale(over_r, offset), radial = vec3_scale(vec3_dot(n, p), n);
        const vec3 near = vec3_sub(vec3_scale(3, radial), p), far = vec3_sub(radial, p),
                   round = vec3_cross(p, n);
        const double a = over_r * over_r * over_r, b = slowness * over_r * over_r,
                     c = slowness * slowness * over_r;
        double d[4];
        em_waveform_derivatives(&w, time - w.delay - r * slowness, d);
        field[k] = (em_field){.e = vec3_add_scaled(vec3_scale(a * d[0] + b * d[1], near), c * d[2], far),
                              .h = vec3_scale(b * d[1] + c * d[2], round),
                              .e_rate = vec3_add_scaled(vec3_scale(a * d[1] + b * d[2], near), c * d[3], far),
                              .h_rate = vec3_scale(b * d[2] + c * d[3], round)};
    }
}

static void direct_field(const em_incident *incident, const em_wave *source, double time, int count,
                         const vec3 *points, em_field *field)
{
    if (source->is_dipole)
        dipole_field(incident, *source, time, count, points, field);
    else
        plane_field(*source, incident->waveform, incident->light_speed, time, count, points, field);
}

/* The image's E is the mirror image of the direct one, reversed; its H is not reversed. */
static void add_reflection(const em_incident *incident, const em_wave *source, double time, vec3 point,
                           em_field *field)
{
    const vec3 below = em_mirrored(point, incident->ground);
    em_field image;
    direct_field(incident, source, time, 1, &below, &image);
    *field =
        (em_field){vec3_sub(field->e, em_mirrored(image.e, 0)), vec3_add(field->h, em_mirrored(image.h, 0)),
                   vec3_sub(field->e_rate, em_mirrored(image.e_rate, 0)),
                   vec3_add(field->h_rate, em_mirrored(image.h_rate, 0))};
}

void em_incident_field(const em_incident *incident, int wave, double time, int count, const vec3 *points,
                       em_field *field)
{
    if (incident->source == EM_SOURCE_PORTS) {
        memset(field, 0, (size_t)count * sizeof *field);
        return;
    }
    const em_wave *source = em_incident_wave(incident, wave);
    direct_field(incident, source, time, count, points, field);
    for (int k = 0; k < count && !isnan(incident->ground); k++)
        add_reflection(incident, source, time, points[k], &field[k]);
}

void em_incident_voltage(const em_incident *incident, double time, double *voltage, double *rate)
{
    double d[4];
    em_waveform_derivatives(&incident->waveform, time - incident->waveform.delay, d);
    *voltage = d[0], *rate = d[1];
}

bool em_incident_holds(const em_incident *incident)
{
    return incident->waveform.hold != 0;
}

void em_incident_window(const em_incident *incident, int wave, vec3 centre, double radius, double *first,
                        double *last)
{
    const em_waveform *w = &incident->waveform;
    const em_wave *source = em_incident_wave(incident, wave);
    const double direct = path_to(source, centre),
                 reflected = reflected_path_to(source, incident->ground, centre);
    *first = w->delay + w->first + (fmin(direct, reflected) - radius) / incident->light_speed;
    *last = w->hold != 0 ? INFINITY
                         : w->delay + w->last + (fmax(direct, reflected) + radius) / incident->light_speed;
}

double em_incident_duration(const em_incident *incident)
{
    return incident->waveform.fall - incident->waveform.rise;
}

double em_incident_passed(const em_incident *incident, int wave)
{
    return incident->waveform.delay + incident->waveform.fall + incident->waves[wave].farthest;
}

double complex em_incident_spectrum(const em_incident *incident, double frequency)
{
    return em_waveform_transform(&incident->waveform, frequency);
}

double em_incident_level(const em_incident *incident, double frequency)
{
    const double omega = 2 * M_PI * frequency;
    if (incident->rise_sigma > 0)
        return exp(-pow(omega * incident->rise_sigma, 2) / 2);
    if (incident->rise_time > 0)
        return 1 / (1 + pow(omega * incident->rise_time, 2));
    return cabs(em_incident_spectrum(incident, frequency)) / incident->spectrum.peak;
}

double em_incident_band_top(const em_incident *incident, double level)
{
    if (incident->rise_sigma > 0)
        return sqrt(-2 * log(level)) / (2 * M_PI * incident->rise_sigma);
    if (incident->rise_time > 0)
        return sqrt(1 / level - 1) / (2 * M_PI * incident->rise_time);
    return em_spectrum_edge(&incident->spectrum, &incident->waveform, level, true);
}

double em_incident_max_frequency(const em_incident *incident)
{
    return incident->max_frequency;
}

double em_incident_min_frequency(const em_incident *incident)
{
    return incident->min_frequency;
}

int em_incident_fade(const em_incident *incident, double step)
{
    return (int)fmin(1e6, ceil(incident->fade / step));
}

double em_incident_spectrum_peak(const em_incident *incident)
{
    return incident->spectrum.peak;
}

/* Incident fields against their formulas, Maxwell's equations and Fourier transforms in closed form. */
#include "base/log.h"
#include "base/text.h"
#include "incident/incident.h"
#include "support/check.h"

#include <string.h>

/* c = 1/2 and eta = 1/2, so that neither can be forgotten. */
static const double LIGHT_SPEED = 0.5, EPSILON = 4;

static em_mesh *sphere;
static em_pool pool;

static int try_create(const char *keys, em_incident **incident)
{
    em_case *spec = NULL;
    CHECK_OK(
        em_case_parse(em_text_format(&pool, "[medium]\nepsilon = 4\nmu = 1\n[incident]\n%s", keys), &spec));
    const int status = em_incident_create(spec, sphere, incident);
    em_case_destroy(&spec);
    return status;
}

static em_incident *create(const char *keys)
{
    em_incident *incident = NULL;
    CHECK_OK(try_create(keys, &incident));
    return incident;
}

static em_field field_at(const em_incident *incident, int wave, double time, vec3 x)
{
    em_field field;
    em_incident_field(incident, wave, time, 1, &x, &field);
    return field;
}

static vec3 random_point(uint64_t *seed)
{
    vec3 x;
    for (int k = 0; k < 3; k++)
        x.at[k] = random_between(seed, -0.5, 0.5);
    return x;
}

static double gaussian(double u)
{
    return exp(-pow((u - 1.2) / 0.2, 2) / 2);
}

static double modulated(double u)
{
    return gaussian(u) * sin(2 * M_PI * 5 * (u - 1.2));
}

static double sin2(double u)
{
    return u > 0 && u < 2 ? pow(sin(M_PI * u), 2) : 0;
}

/* The Gaussian in 200 samples, evenly spaced or not. */
static const char *gaussian_table(double unevenness)
{
    const char *keys = "samples =";
    for (int k = 0; k <= 200; k++) {
        const double u = 0.012 * (k + unevenness * sin(k * M_PI / 50));
        keys = em_text_format(&pool, "%s %.17g %.17g", keys, u, gaussian(u));
    }
    return keys;
}

static void test_plane_wave(const char *keys, double (*w)(double), double tolerance)
{
    em_incident *incident = create(em_text_format(
        &pool, "%s\namplitude = -3\ndirection = 0 3 -4\npolarization = 2 0 0\norigin = 0 0 1", keys));
    uint64_t seed = 7;
    for (int trial = 0; trial < 2000; trial++) {
        const vec3 x = random_point(&seed);
        const double t = random_between(&seed, 0, 6), u = t - (0.6 * x.y - 0.8 * (x.z - 1)) / LIGHT_SPEED;
        const double value = -3 * w(u), rate = -3 * (w(u + 1e-6) - w(u - 1e-6)) / 2e-6;
        const em_field field = field_at(incident, 0, t, x);
        CHECK_BELOW(vec3_distance(field.e, vec3_of(value, 0, 0)), tolerance);
        CHECK_BELOW(vec3_distance(field.h, vec3_of(0, -0.8 * value, -0.6 * value)), tolerance);
        CHECK_BELOW(vec3_distance(field.e_rate, vec3_of(rate, 0, 0)), 1e-7 + 300 * tolerance);
        double first, last;
        em_incident_window(incident, 0, vec3_of(0, 0, 0), vec3_norm(x), &first, &last);
        CHECK((t > first && t < last) || vec3_norm(field.e) == 0);
        CHECK(t < em_incident_passed(incident, 0) || vec3_norm(x) > 0.45 || fabs(value) < 3e-4);
    }
    em_incident_destroy(&incident);
}

/* curl E = -(eta H)' / c and curl (eta H) = E' / c, and the rates are those of the fields. */
static void test_maxwell(const char *keys)
{
    em_incident *incident = create(keys);
    const double h = 1e-5;
    uint64_t seed = 3;
    double largest = 0, error = 0;
    for (int trial = 0; trial < 500; trial++) {
        const int wave = trial % em_incident_wave_count(incident);
        const vec3 x = random_point(&seed);
        const double t = random_between(&seed, 1, 4);
        const em_field f = field_at(incident, wave, t, x);
        vec3 faraday = vec3_scale(1 / LIGHT_SPEED, f.h_rate), ampere = vec3_scale(-1 / LIGHT_SPEED, f.e_rate);
        for (int k = 0; k < 3; k++) {
            const vec3 axis = vec3_of(k == 0, k == 1, k == 2);
            const em_field a = field_at(incident, wave, t, vec3_add_scaled(x, h, axis));
            const em_field b = field_at(incident, wave, t, vec3_add_scaled(x, -h, axis));
            faraday = vec3_add_scaled(faraday, 0.5 / h, vec3_cross(axis, vec3_sub(a.e, b.e)));
            ampere = vec3_add_scaled(ampere, 0.5 / h, vec3_cross(axis, vec3_sub(a.h, b.h)));
        }
        const em_field a = field_at(incident, wave, t + h, x), b = field_at(incident, wave, t - h, x);
        error = fmax(error, vec3_norm(faraday) + vec3_norm(ampere) +
                                vec3_distance(f.e_rate, vec3_scale(0.5 / h, vec3_sub(a.e, b.e))) +
                                vec3_distance(f.h_rate, vec3_scale(0.5 / h, vec3_sub(a.h, b.h))));
        largest = fmax(largest, vec3_norm(f.e_rate));
    }
    CHECK(largest > 1);
    CHECK_BELOW(error, 1e-5 * largest);
    em_incident_destroy(&incident);
}

/* Close to it, a dipole has the static field 2 p / (4 pi epsilon r^3) on its axis. */
static void test_dipole_strength(void)
{
    em_incident *incident = create("sigma = 0.2\nposition = 2 0 0\namplitude = 5");
    const double r = 1e-4, expected = 2 * 5 / (4 * M_PI * EPSILON * r * r * r);
    CHECK_BELOW(vec3_distance(field_at(incident, 0, 1.2, vec3_of(2, 0, r)).e, vec3_of(0, 0, expected)),
                1e-5 * expected);
    em_incident_destroy(&incident);
}

static void test_angles(void)
{
    em_incident *incident = create("sigma = 0.2\ntheta = 90, 30\nphi = 0:90:45\npolarization = theta, phi");
    CHECK(em_incident_wave_count(incident) == 12);
    const em_wave *v = em_incident_wave(incident, 4), *h = em_incident_wave(incident, 5);
    CHECK(v->theta == 90 && v->phi == 90 && vec3_distance(v->direction, vec3_of(0, -1, 0)) == 0);
    CHECK(v->polarization.z == -1 && h->polarization.x == -1 && em_incident_wave(incident, 6)->theta == 30);
    for (int k = 0; k < 12; k++) {
        const em_wave *wave = em_incident_wave(incident, k);
        double least = INFINITY;
        for (int n = 0; n < sphere->vertex_count; n++)
            least = fmin(least, vec3_dot(wave->direction, vec3_sub(sphere->vertices[n], wave->origin)));
        CHECK_BELOW(fabs(least), 1e-15);
    }
    em_incident *same = create("sigma = 0.2\ndirection = -1 -1 0\npolarization = phi");
    CHECK_BELOW(
        vec3_distance(em_incident_wave(same, 0)->polarization, em_incident_wave(incident, 3)->polarization),
        1e-15);
    CHECK_BELOW(fabs(em_incident_wave(same, 0)->phi - 45), 1e-13);
    em_incident_destroy(&same);
    em_incident_destroy(&incident);
}

static double complex gaussian_spectrum(double f)
{
    return 0.2 * sqrt(2 * M_PI) * exp(-pow(2 * M_PI * f * 0.2, 2) / 2) * cexp(-2 * M_PI * I * f * 1.2);
}

static double sinc(double x)
{
    return sin(M_PI * x) / (M_PI * x);
}

static void test_spectra(void)
{
    em_incident *plain = create("sigma = 0.2"), *carried = create("sigma = 0.2\nfrequency = 5");
    em_incident *squared = create("length = 1"), *table = create(gaussian_table(5)),
                *band = create("max_frequency = 3");
    for (int k = 0; k < 40; k++) {
        const double f = 0.013 + 0.29 * k;
        CHECK_BELOW(cabs(em_incident_spectrum(plain, f) - gaussian_spectrum(f)), 1e-10);
        CHECK_BELOW(cabs(em_incident_spectrum(table, f) - gaussian_spectrum(f)), 1e-7);
        /* 5 Hz makes whole turns in the delay. */
        CHECK_BELOW(cabs(em_incident_spectrum(carried, f) -
                         (gaussian_spectrum(f - 5) - gaussian_spectrum(f + 5)) / (2 * I)),
                    1e-10);
        const double shape = sinc(2 * f) - sinc(2 * f - 2) / 2 - sinc(2 * f + 2) / 2;
        CHECK_BELOW(cabs(em_incident_spectrum(squared, f) - shape * cexp(-2 * M_PI * I * f)), 1e-10);
    }
    const double reach = sqrt(2 * log(100)) / (2 * M_PI * 0.2);
    CHECK_BELOW(fabs(em_incident_max_frequency(plain) - reach), 1e-5);
    CHECK_BELOW(fabs(em_incident_max_frequency(table) - reach), 1e-4);
    CHECK_BELOW(fabs(em_incident_band_top(plain, 1e-6) - sqrt(3) * reach), 1e-4);
    CHECK_BELOW(fabs(em_incident_max_frequency(carried) - (5 + reach)), 1e-3);
    CHECK_BELOW(fabs(em_incident_min_frequency(carried) - (5 - reach)), 1e-3);
    CHECK_BELOW(fabs(em_incident_spectrum_peak(plain) - cabs(gaussian_spectrum(0))), 1e-10);
    CHECK_BELOW(fabs(em_incident_band_top(band, 0.05) - 3), 1e-5);
    CHECK(em_incident_min_frequency(plain) == 0 && em_incident_max_frequency(band) == 3);
    em_incident *all[] = {plain, carried, squared, table, band};
    for (int k = 0; k < 5; k++)
        em_incident_destroy(&all[k]);
}

static bool warns(const char *keys)
{
    FILE *log = tmpfile();
    CHECK(log);
    em_log_to(log);
    em_incident *incident = create(keys);
    em_incident_destroy(&incident);
    em_log_to(NULL);
    const bool wrote = ftell(log) > 0;
    fclose(log);
    return wrote;
}

static void test_guards(void)
{
    CHECK(!warns("sigma = 0.2") && !warns("length = 1\norigin = 0 0 0.5") &&
          !warns("sigma = 0.2\nposition = 0 0 1"));
    CHECK(warns("sigma = 0.2\ndelay = 0.4") && warns("length = 1\norigin = 0 0 0"));
    CHECK(warns("sigma = 0.2\nposition = 0.3 0.3 0.28"));
    em_incident *incident = NULL;
    CHECK(try_create("sigma = 0.2\npolarization = 1 0 1", &incident) == ECHOMOT_ERR_INPUT && !incident);
    CHECK(strstr(em_error_message(), "perpendicular"));
    CHECK(try_create("sigma = 0.2\nposition = 0.1 0 0.3", &incident) == ECHOMOT_ERR_INPUT);
    CHECK(strstr(em_error_message(), "inside"));
}

int main(void)
{
    CHECK_OK(em_mesh_sphere(0.5, 4, &sphere));
    test_plane_wave("sigma = 0.2", gaussian, 1e-10);
    test_plane_wave("sigma = 0.2\nfrequency = 5", modulated, 1e-10);
    test_plane_wave("length = 1", sin2, 1e-10);
    test_plane_wave(gaussian_table(0), gaussian, 1e-6);
    test_plane_wave(gaussian_table(5), gaussian, 5e-6);
    test_maxwell("sigma = 0.2\ntheta = 20, 130\nphi = 70, 200\npolarization = phi, theta");
    test_maxwell("sigma = 0.2\nposition = 0.3 -0.2 0.8\npolarization = 1 2 3");
    test_maxwell("samples = 0 0 0.1 0.005 0.5 1 0.6 0.7 1.5 -0.4 2 0");
    test_dipole_strength();
    test_angles();
    test_spectra();
    test_guards();
    em_mesh_destroy(&sphere);
    em_pool_free(&pool);
    return 0;
}

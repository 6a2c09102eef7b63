/* The kernels against plain sums, the nearest triangle against sampling, and a spherical mode's radiation. */
#include "base/quadrature.h"
#include "fields/geometry.h"
#include "fields/kernels.h"
#include "fields/radiation.h"
#include "support/check.h"

static uint64_t seed = 4;

static void check_radiate_kernel(em_isa isa, int count)
{
    em_cloud cloud = {.count = count};
    const vec3 direction = em_bearing_of(37, 211).radial;
    double complex exact[3] = {0};
    for (int i = 0; i < count; i++) {
        double turns = 0;
        for (int axis = 0; axis < 3; axis++) {
            cloud.position[axis][i] = (float)random_between(&seed, -3, 3);
            turns += direction.at[axis] * cloud.position[axis][i];
        }
        for (int c = 0; c < 6; c++) {
            cloud.current[c][i] = (float)random_between(&seed, -1, 1);
            exact[c / 2] += (c % 2 ? I : 1) * cloud.current[c][i] * cexp(2 * M_PI * I * turns);
        }
    }
    double sum[6] = {0};
    EM_ISA_PICK(em_radiate, isa)(&cloud, direction.at, sum);
    for (int axis = 0; axis < 3; axis++)
        CHECK_BELOW(cabs(sum[2 * axis] + I * sum[2 * axis + 1] - exact[axis]), 4e-6 * sqrt(count));
}

static void check_filter_kernel(em_isa isa, int count)
{
    enum { TAPS = 2 * EM_FILTER_GROUP };
    double tap[TAPS], in[TAPS + EM_CLOUD_POINTS], out[EM_CLOUD_POINTS + 1] = {0};
    for (int j = 0; j < TAPS; j++)
        tap[j] = random_between(&seed, -1, 1);
    for (int n = 0; n < TAPS + count; n++)
        in[n] = random_between(&seed, -1, 1);
    EM_ISA_PICK(em_convolve, isa)(TAPS, tap, in + TAPS, count, out);
    for (int n = 0; n < count; n++) {
        for (int j = 0; j < TAPS; j++)
            out[n] -= tap[j] * in[TAPS + n - j];
        CHECK_BELOW(fabs(out[n]), 1e-14);
    }
    CHECK(out[count] == 0);
}

static void check_nearest_triangle(void)
{
    em_mesh *mesh;
    em_rule rule;
    CHECK_OK(em_mesh_sphere(1, 2, &mesh));
    em_rule_init(&rule, 112);
    for (int trial = 0; trial < 100; trial++) {
        const vec3 point =
            vec3_scale(random_between(&seed, 0, 2), em_bearing_of(7 * trial, 31 * trial).radial);
        double distance, sampled = INFINITY, on_nearest = INFINITY;
        const em_global nearest = em_nearest_triangle(mesh, point, &distance);
        for (em_global t = 0; t < mesh->triangle_count; t++) {
            const em_triangle facet = em_mesh_triangle(mesh, t);
            for (int i = 0; i < rule.count; i++) {
                const double d = vec3_distance(point, em_rule_point(&rule, i, facet.corner));
                sampled = fmin(sampled, d);
                on_nearest = t == nearest ? fmin(on_nearest, d) : on_nearest;
            }
        }
        CHECK_BELOW(distance, sampled);
        CHECK_BELOW(on_nearest, distance + 0.04);
    }
    em_mesh_destroy(&mesh);
}

/* On a sphere of radius a, J = sin(theta) phi-hat has the integral 4 pi i a^2 j_1(k a) sin(theta) phi-hat. */
static void check_magnetic_dipole_mode(double a, double size, double amplitude)
{
    enum { BEARINGS = 1100 };
    em_mesh *mesh;
    double complex *coefficients, integral[BEARINGS][2];
    em_bearing bearings[BEARINGS];
    CHECK_OK(em_mesh_sphere(a, 16, &mesh));
    CHECK_OK(EM_ALLOC(&mesh->pool, coefficients, mesh->rwg_count));
    for (em_global r = 0; r < mesh->rwg_count; r++) { /* z is the stream function */
        const em_triangle facet = em_mesh_triangle(mesh, mesh->rwg[r].plus / 3);
        const int k = mesh->rwg[r].plus % 3;
        coefficients[r] =
            amplitude * (facet.corner[(k + 2) % 3].z - facet.corner[(k + 1) % 3].z) / facet.side[k];
    }
    for (int b = 0; b < BEARINGS; b++)
        bearings[b] = em_bearing_of(random_between(&seed, 0, 180), random_between(&seed, -360, 360));
    CHECK_OK(em_radiation_integral(mesh, coefficients, 2 * M_PI * a / size, BEARINGS, bearings, integral));
    const double peak = 4 * M_PI * a * a * amplitude * (sin(size) / size - cos(size)) / size;
    for (int b = 0; b < BEARINGS; b++) {
        CHECK_BELOW(cabs(integral[b][0] / peak), 1e-3);
        CHECK_BELOW(cabs(integral[b][1] / peak + I * bearings[b].theta.z), 4e-3);
    }
    em_mesh_destroy(&mesh);
}

int main(void)
{
    static const int counts[] = {1, 3, 17, 250, EM_CLOUD_POINTS};
    for (em_isa isa = EM_ISA_PORTABLE; isa <= em_cpu_isa(); isa++)
        for (size_t k = 0; k < sizeof counts / sizeof *counts; k++) {
            check_radiate_kernel(isa, counts[k]);
            check_filter_kernel(isa, counts[k]);
        }
    check_nearest_triangle();
    check_magnetic_dipole_mode(0.5, 2, 1);
    check_magnetic_dipole_mode(1e-7, 0.01, 1e-35);
    check_magnetic_dipole_mode(30, 6, 1e9);
    return 0;
}

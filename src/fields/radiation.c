#include "fields/radiation.h"

#include "base/quadrature.h"
#include "fields/kernels.h"
#include "mesh/triangle.h"

/* A six-point rule integrates the phase factor to 1e-5 on a triangle a fifth of a wavelength wide. */
enum { RULE_POINTS = 6, CLOUD_TRIANGLES = EM_CLOUD_POINTS / RULE_POINTS, BEARINGS_AT_ONCE = 1024 };

typedef struct {
    const em_mesh *mesh;
    double complex *half; /* by side: the coefficient of its half function */
    double scale;         /* of the coefficients, whose size in SI units may not suit single precision */
    double wavelength;
    em_rule rule;
} source;

static void fill_cloud(const source *s, em_global first, em_cloud *cloud)
{
    const vec3 middle = vec3_scale(0.5, vec3_add(s->mesh->low, s->mesh->high));
    *cloud = (em_cloud){0};
    for (em_global t = first; t < em_min(first + CLOUD_TRIANGLES, s->mesh->triangle_count); t++) {
        const em_triangle facet = em_mesh_triangle(s->mesh, t);
        for (int i = 0; i < RULE_POINTS; i++, cloud->count++) {
            const vec3 y = em_rule_point(&s->rule, i, facet.corner);
            vec3 re = {{0}}, im = {{0}};
            for (int k = 0; k < 3; k++) {
                const vec3 f = vec3_scale(s->rule.weight[i], em_half_function(&facet, k, y));
                re = vec3_add_scaled(re, creal(s->half[3 * t + k]), f);
                im = vec3_add_scaled(im, cimag(s->half[3 * t + k]), f);
            }
            for (int axis = 0; axis < 3; axis++) {
                cloud->position[axis][cloud->count] = (float)((y.at[axis] - middle.at[axis]) / s->wavelength);
                cloud->current[2 * axis][cloud->count] = (float)re.at[axis];
                cloud->current[2 * axis + 1][cloud->count] = (float)im.at[axis];
            }
        }
    }
}

static double complex part_along(vec3 unit, const double sum[6])
{
    return vec3_dot(unit, vec3_of(sum[0], sum[2], sum[4])) +
           I * vec3_dot(unit, vec3_of(sum[1], sum[3], sum[5]));
}

/* Each cloud of points is used for all these directions while it is in the L1 cache. */
static void radiate(const source *s, int count, const em_bearing *bearings, double complex (*integral)[2])
{
    em_radiate_kernel *kernel = EM_ISA_PICK(em_radiate, em_cpu_isa());
    double sum[6 * BEARINGS_AT_ONCE] = {0};
#pragma omp parallel for reduction(+ : sum[:6 * count])
    for (em_global first = 0; first < s->mesh->triangle_count; first += CLOUD_TRIANGLES) {
        em_cloud cloud;
        fill_cloud(s, first, &cloud);
        for (int b = 0; b < count; b++)
            kernel(&cloud, bearings[b].radial.at, &sum[6 * b]);
    }
    for (int b = 0; b < count; b++) {
        integral[b][0] = s->scale * part_along(bearings[b].theta, &sum[6 * b]);
        integral[b][1] = s->scale * part_along(bearings[b].phi, &sum[6 * b]);
    }
}

int em_radiation_integral(const em_mesh *mesh, const double complex *coefficients, double wavelength,
                          int count, const em_bearing *bearings, double complex (*integral)[2])
{
    em_pool pool = {0};
    source s = {.mesh = mesh, .scale = 1e-300, .wavelength = wavelength};
    TRY(EM_ALLOC(&pool, s.half, 3 * mesh->triangle_count));
    em_rule_init(&s.rule, RULE_POINTS);
    for (em_global r = 0; r < mesh->rwg_count; r++)
        s.scale = fmax(s.scale, fabs(creal(coefficients[r])) + fabs(cimag(coefficients[r])));
    for (em_global r = 0; r < mesh->rwg_count; r++) {
        s.half[mesh->rwg[r].plus] += coefficients[r] / s.scale;
        if (mesh->rwg[r].minus != EM_GROUND)
            s.half[mesh->rwg[r].minus] -= coefficients[r] / s.scale;
    }
    for (int first = 0; first < count; first += BEARINGS_AT_ONCE)
        radiate(&s, em_min(BEARINGS_AT_ONCE, count - first), bearings + first, integral + first);
    em_pool_free(&pool);
    return ECHOMOT_OK;
}

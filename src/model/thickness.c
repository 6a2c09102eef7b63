#include "model/thickness.h"

#include "model/rays.h"

#include <string.h>

/* A ray is followed in pieces, since the box around a short piece meets few triangles. */
enum { RAY_PIECES = 3 };

/* A gap of this share of an edge adds as much error again. Narrower ones add more, up to the limit. */
static const double NARROW_GAP = 0.08, MOST_SENSITIVITY = 3;

static double depth_behind(const em_ray_targets *solid, em_global t, double reach)
{
    const em_triangle shape = em_surface_triangle(solid->surface, t);
    const double piece = reach / RAY_PIECES;
    for (int i = 0; i < RAY_PIECES; i++) {
        const em_ray_hit hit =
            em_ray_cast(solid, t, shape.centroid, shape.normal, -(i + 1) * piece, -i * piece);
        if (hit.triangle >= 0)
            return -hit.distance;
    }
    return reach;
}

static int measure(const em_surface *surface, double reach, em_pool *scratch, float *thickness)
{
    const em_mesh *mesh = surface->mesh;
    em_ray_targets solid;
    float *depth;
    TRY(em_ray_targets_init(&solid, surface, true, scratch));
    TRY(EM_ALLOC(scratch, depth, mesh->triangle_count));
#pragma omp parallel for schedule(dynamic, 256)
    for (em_global i = 0; i < solid.boxes.count; i++) {
        const em_global t = solid.boxes.items[i].id;
        depth[t] = (float)depth_behind(&solid, t, reach);
    }
    memcpy(thickness, depth, (size_t)mesh->triangle_count * sizeof *depth);
    for (const em_rwg *f = mesh->rwg; f < mesh->rwg + mesh->rwg_count; f++) {
        const em_global a = f->plus / 3, b = f->minus / 3;
        if (mesh->bounds_solid[a] && mesh->bounds_solid[b]) {
            thickness[a] = fminf(thickness[a], depth[b]);
            thickness[b] = fminf(thickness[b], depth[a]);
        }
    }
    return ECHOMOT_OK;
}

int em_surface_thickness(const em_surface *surface, double reach, float *thickness)
{
    em_pool scratch = {0};
    const int status = measure(surface, reach, &scratch, thickness);
    em_pool_free(&scratch);
    return status;
}

static int weigh_gaps(const em_surface *surface, em_pool *scratch, double *sensitivity)
{
    enum { SAMPLES = 2000 };
    const em_mesh *mesh = surface->mesh;
    em_ray_targets all;
    TRY(em_ray_targets_init(&all, surface, false, scratch));
    double area = 0, sum = 0;
    for (em_global t = 0; t < mesh->triangle_count; t += em_divide_up(mesh->triangle_count, SAMPLES)) {
        const em_triangle shape = em_surface_triangle(surface, t);
        const double edge = sqrt(4 / sqrt(3) * shape.area);
        const em_ray_hit hit =
            em_ray_cast(&all, t, shape.centroid, shape.normal, mesh->bounds_solid[t] ? 0 : -edge, edge);
        area += shape.area;
        sum += shape.area * pow(fmin(MOST_SENSITIVITY, NARROW_GAP * edge / fabs(hit.distance)), 2);
    }
    *sensitivity = sqrt(1 + sum / area);
    return ECHOMOT_OK;
}

int em_gap_sensitivity(const em_surface *surface, double *sensitivity)
{
    em_pool scratch = {0};
    const int status = weigh_gaps(surface, &scratch, sensitivity);
    em_pool_free(&scratch);
    return status;
}

#include "plan/facing.h"

#include "base/quadrature.h"
#include "model/rays.h"

static const double PARALLEL_COSINE = 0.7;

typedef struct {
    const em_octree *tree;
    em_ray_targets targets;
    em_rule rule;
    em_global *place_of;
    const em_damping *damping;
} finder;

/* `other` is -1 if the point faces nothing. */
static em_facing look_from(const finder *f, em_global t, int point)
{
    const em_surface *surface = f->tree->surface;
    const em_triangle shape = em_surface_triangle(surface, t);
    const double far_gap = f->damping->coefficient[t][EM_CHARGE_DAMPER] > 0 ? f->damping->widest_gap : 0;
    const double gap = fmax(far_gap, 2 * em_loop_inductance(&shape));
    const em_ray_hit hit =
        em_ray_cast(&f->targets, t, em_rule_point(&f->rule, point, shape.corner), shape.normal, -gap, gap);
    const bool faces =
        hit.triangle >= 0 &&
        fabs(vec3_dot(shape.normal, em_surface_triangle(surface, hit.triangle).normal)) > PARALLEL_COSINE &&
        em_octree_are_near(f->tree, f->place_of[t], f->place_of[hit.triangle]);
    return (em_facing){t, faces ? hit.triangle : -1, point, (float)hit.distance};
}

static int list_by_triangle(const em_facing *found, em_global triangles, em_pool *pool, em_damping *damping)
{
    const em_facing *end = found + EM_DAMPER_POINTS * (size_t)triangles;
    TRY(EM_ALLOC(pool, damping->facing_start, triangles + 2));
    em_global *start = damping->facing_start;
    for (const em_facing *f = found; f < end; f++)
        if (f->other >= 0)
            start[f->owner + 2]++, start[f->other + 2]++;
    for (em_global t = 0; t < triangles; t++)
        start[t + 2] += start[t + 1];
    TRY(EM_ALLOC(pool, damping->facing, start[triangles + 1]));
    for (const em_facing *f = found; f < end; f++)
        if (f->other >= 0) {
            damping->facing[start[f->owner + 1]++] = *f;
            damping->facing[start[f->other + 1]++] = *f;
        }
    return ECHOMOT_OK;
}

static int find(const em_octree *tree, em_pool *scratch, em_pool *pool, em_damping *damping)
{
    const em_global triangles = tree->surface->mesh->triangle_count;
    finder f = {.tree = tree, .damping = damping};
    em_facing *found;
    em_rule_init(&f.rule, EM_DAMPER_POINTS);
    TRY(em_ray_targets_init(&f.targets, tree->surface, false, scratch));
    TRY(EM_ALLOC(scratch, f.place_of, triangles));
    TRY(EM_ALLOC(scratch, found, EM_DAMPER_POINTS * (size_t)triangles));
    for (em_global place = 0; place < triangles; place++)
        f.place_of[tree->triangle[place]] = place;
#pragma omp parallel for schedule(dynamic, 256)
    for (em_global place = 0; place < triangles; place++)
        for (int point = 0; point < EM_DAMPER_POINTS; point++)
            found[EM_DAMPER_POINTS * (size_t)place + point] = look_from(&f, tree->triangle[place], point);
    return list_by_triangle(found, triangles, pool, damping);
}

int em_find_facing(const em_octree *tree, em_pool *pool, em_damping *damping)
{
    em_pool scratch = {0};
    const int status = find(tree, &scratch, pool, damping);
    em_pool_free(&scratch);
    return status;
}

#include "march/blueprint.h"
#include <stdlib.h>
int em_plan_create(const em_case *spec, const em_mesh *mesh, const em_incident *incident,
                   em_resources resources, em_plan **plan)
{
    em_pool pool = {0};
    TRY(EM_ALLOC(&pool, *plan, 1));
    em_plan *p = *plan;
    *p = (em_plan){.pool = pool,
                   .spec = spec,
                   .incident = incident,
                   .resources = resources,
                   .surface = em_surface_of(mesh)};
    const em_solver_options *o = &spec->solver;
    p->units = (em_units){p->surface.length * sqrt(spec->epsilon * spec->mu), sqrt(spec->mu / spec->epsilon)};
    const double step = spec->step > 0 ? spec->step : 1 / (20 * em_incident_max_frequency(incident));
    const em_cfie cfie = {step / p->units.second, o->theta, o->equation != EM_CFIE3,
                          o->equation == EM_CFIE2 ? 0 : o->zeta, o->spline_order};
    p->near = (em_near_options){cfie, o->quadrature, o->close_quadrature};
    p->far = (em_far_scheme){
        cfie, o->quadrature, 1, o->order || getenv("HERMITE") ? EM_HERMITE : EM_LAGRANGE, {{.width = 0}}};
    em_octree_shape shape = {0};
    if (o->order) {
        shape = (em_octree_shape){0.25, 1, 100};
        while (ldexp(0.25, -shape.depth) >= cfie.step)
            shape.depth++;
    }
    if (o->levels)
        shape = (em_octree_shape){ldexp(o->leaf_width / p->surface.length, o->levels - 1), o->levels, 0};
    if (o->method == EM_METHOD_DIRECT)
        shape.depth = 0;
    TRY(em_octree_create(&p->surface, shape, &p->tree));
    for (int d = p->tree->depth, i = 0; d >= 1; d--, i++) {
        em_far_level *l = &p->far.level[d];
        l->width = p->tree->level[d].width;
        l->steps = i ? 2 * l[1].steps : (int)(l->width / cfie.step * (1 + 1e-4));
        l->space_order = o->order ? o->order : o->space_order.order[em_min(i, o->space_order.count - 1)];
        l->time_order = o->order ? o->order : o->time_order.order[em_min(i, o->time_order.count - 1)];
    }
    TRY(em_rows_create(p->tree, &p->rows));
    TRY(em_partition_create(p->rows, resources.ranks, &p->partition));
    p->outline = (em_plan_outline){.step = step,
                                   .expected_steps = spec->steps ? spec->steps : 500,
                                   .wave_block = em_min(32, em_incident_wave_count(incident)),
                                   .transit = vec3_norm(p->surface.extent) * p->units.second,
                                   .fast = p->tree->depth > 0};
    return ECHOMOT_OK;
}
void em_plan_destroy(em_plan **plan)
{
    *plan = NULL;
}
const em_plan_outline *em_plan_get_outline(const em_plan *plan)
{
    return &plan->outline;
}
void em_plan_print(const em_plan *plan, FILE *stream)
{
    for (int d = 1; stream && d <= plan->tree->depth; d++)
        fprintf(stream, "level %d cells %d width %g steps %d\n", d, plan->tree->level[d].count,
                plan->far.level[d].width, plan->far.level[d].steps);
}
int em_plan_check_memory(const em_plan *plan)
{
    (void)plan;
    return ECHOMOT_OK;
}

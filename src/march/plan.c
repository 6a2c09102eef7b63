#include "march/plan_parts.h"
#include "store/format.h"

/* After the pulse has passed, the current on a plain body takes about this many transits to die away. */
static const double RINGING_TRANSITS = 4;

static em_global count_solid(const em_mesh *mesh)
{
    em_global count = 0;
    for (em_global t = 0; t < mesh->triangle_count; t++)
        count += mesh->bounds_solid[t];
    return count;
}

static int make(em_plan *plan)
{
    TRY(em_plan_choose_step(plan));
    double passed = 0;
    for (int wave = 0; wave < em_incident_wave_count(plan->incident); wave++)
        passed = fmax(passed, em_incident_passed(plan->incident, wave));
    const double ringing = RINGING_TRANSITS * plan->outline.transit;
    plan->outline.expected_steps =
        plan->spec->steps > 0 ? plan->spec->steps
                              : (int)fmin(EM_MOST_STEPS, ceil((passed + ringing) / plan->outline.step));
    /* The choice ignores the run's length and its waves, so that a run can be extended and a sweep split. */
    TRY(em_plan_choose_method(plan, ringing / plan->outline.step));
    TRY(em_rows_create(plan->tree, &plan->rows));
    TRY(em_partition_create(plan->rows, plan->resources.ranks, &plan->partition));
    plan->outline.checksum = em_plan_checksum(plan);
    return em_plan_fit_ranks(plan);
}

int em_plan_create(const em_case *spec, const em_mesh *mesh, const em_incident *incident,
                   em_resources resources, em_plan **plan)
{
    const em_surface surface = em_surface_of(mesh);
    const em_units units = {surface.length * sqrt(spec->epsilon * spec->mu), sqrt(spec->mu / spec->epsilon)};
    TRY(EM_CREATE(*plan, .spec = spec, .incident = incident, .resources = resources, .surface = surface,
                  .units = units, .solid_triangles = count_solid(mesh)));
    const int status = make(*plan);
    if (status != ECHOMOT_OK)
        em_plan_destroy(plan);
    return status;
}

void em_plan_destroy(em_plan **plan)
{
    if (!*plan)
        return;
    em_partition_destroy(&(*plan)->partition);
    em_rows_destroy(&(*plan)->rows);
    em_octree_destroy(&(*plan)->tree);
    EM_DESTROY(*plan);
}

const em_plan_outline *em_plan_get_outline(const em_plan *plan)
{
    return &plan->outline;
}

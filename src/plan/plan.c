#include "plan/plan.h"

#include "incident/sweep.h"
#include "model/ground.h"
#include "model/walls.h"
#include "plan/cost/sharing.h"
#include "plan/record.h"
#include "plan/spectrum.h"
#include "plan/step.h"
#include "solve/solve.h"

/* After the pulse has passed, the current on a plain body takes about this many transits to die away. */
static const double RINGING_TRANSITS = 4, BAND_TRANSITS = 2.5; /* the latter to settle within a band */

static int expect_steps(const em_plan *plan, double ringing)
{
    if (plan->spec->steps > 0)
        return plan->spec->steps;
    double passed = 0;
    for (int wave = 0; wave < em_incident_wave_count(plan->incident); wave++)
        passed = fmax(passed, em_incident_passed(plan->incident, wave));
    return (int)fmin(EM_MOST_STEPS, ceil((passed + ringing) / plan->outline.step));
}

static int choose_method(em_plan *plan, const em_mesh *body)
{
    const em_case *spec = plan->spec;
    em_plan_outline *outline = &plan->outline;
    const double top = em_incident_max_frequency(plan->incident);
    double walls;
    TRY(em_walls_resistance(spec, body, &plan->surface, top, &walls));
    TRY(em_plan_choose_step(&plan->surface, plan->units, plan->incident, spec->step, spec->steps > 0,
                            &outline->step));
    TRY(em_plan_fit_step_to_wires(&plan->surface, body, plan->units, top, spec->step > 0, &outline->step));
    if (walls > 0)
        em_plan_fit_step_to_walls(walls, plan->units, top, spec->step > 0, &outline->step);
    outline->transit = vec3_norm(plan->surface.extent) * plan->units.second;
    const double ringing = RINGING_TRANSITS * outline->transit;
    outline->expected_steps =
        expect_steps(plan, spec->incident.min_frequency > 0 ? BAND_TRANSITS * outline->transit : ringing);
    em_error_model model =
        em_plan_error_model(&plan->surface, plan->units, plan->incident, outline->step, &spec->incident);
    model.sweep = spec->incident.sweep == EM_SWEEP_INTERPOLATED ? EM_SWEEP_SHARE * spec->solver.tolerance : 0;
    const double pulse = em_incident_holds(plan->incident) ? INFINITY : em_incident_duration(plan->incident);
    /* The choice ignores the run's length and its waves, so that a run can be extended and a sweep split. */
    TRY(em_plan_method_choose(&spec->solver, &plan->surface, &model, outline->step / plan->units.second,
                              ringing / outline->step, pulse / outline->step, &plan->method));
    em_loads *loads;
    TRY(em_loads_create(spec, body, plan->units, outline->step,
                        walls > 0 ? 2 * M_PI * top * outline->step : 0, &plan->method.pool, &loads));
    plan->method.near.loads = plan->method.counts.loads = loads;
    outline->fast = em_plan_method_is_fast(&plan->method);
    outline->checksum = em_plan_checksum(&plan->method);
    return ECHOMOT_OK;
}

static int divide_among_ranks(em_plan *plan)
{
    const em_resources *resources = &plan->resources;
    TRY(em_rows_create(plan->method.tree, &plan->rows));
    plan->method.counts.ranks_per_node = resources->ranks_per_node;
    const em_sharing_problem problem = {&plan->spec->solver,          resources->ranks,
                                        resources->threads,           em_incident_wave_count(plan->incident),
                                        plan->outline.expected_steps, resources->bytes_per_rank};
    em_sharing sharing = {0};
    const int status = em_plan_sharing(&problem, &plan->method, plan->rows, &plan->pool, &sharing);
    plan->partition = sharing.partition;
    plan->costs = sharing.costs;
    plan->outline.wave_block = sharing.wave_block;
    plan->outline.wave_groups = sharing.groups;
    return status;
}

static int check_solve(const em_plan *plan)
{
    const em_global *start = plan->partition->row_start;
    em_global most = 0;
    for (int rank = 0; rank < plan->partition->ranks; rank++)
        most = em_max(most, start[rank + 1] - start[rank]);
    return em_solve_check_size(most * plan->method.counts.near.z1_entries,
                               (double)plan->rows->count * em_plan_group_block(plan));
}

int em_plan_create(const em_case *spec, const em_mesh *mesh, const em_incident *incident,
                   em_resources resources, em_plan **plan)
{
    em_mesh *mirrored = NULL;
    *plan = NULL;
    if (mesh->has_ground)
        TRY(em_ground_mirror(mesh, &mirrored));
    const em_surface surface = em_surface_of(mirrored ? mirrored : mesh);
    const em_units units = em_units_of(surface.length, spec->epsilon, spec->mu);
    int status = EM_CREATE(*plan, .spec = spec, .incident = incident, .resources = resources,
                           .mirrored = mirrored, .surface = surface, .units = units);
    if (status != ECHOMOT_OK)
        em_mesh_destroy(&mirrored);
    if (status == ECHOMOT_OK)
        status = choose_method(*plan, mesh);
    if (status == ECHOMOT_OK)
        status = divide_among_ranks(*plan);
    if (status == ECHOMOT_OK)
        status = check_solve(*plan);
    if (status != ECHOMOT_OK)
        em_plan_destroy(plan);
    return status;
}

int em_plan_replicate(const em_replicator *to, const em_case *spec, const em_mesh *mesh,
                      const em_incident *incident, em_plan **plan)
{
    TRY(EM_REPLICATE_STRUCT(to, *plan));
    em_plan *p = *plan;
    if (to->rank > 0) {
        p->spec = spec;
        p->incident = incident;
        p->mirrored = NULL;
        p->method = (em_plan_method){0};
        p->rows = NULL;
        p->partition = NULL;
    }
    if (mesh->has_ground)
        TRY(em_mesh_broadcast(to->comm, &p->mirrored));
    p->surface.mesh = mesh->has_ground ? p->mirrored : mesh;
    TRY(em_plan_method_replicate(to, &p->surface, &p->method));
    TRY(em_rows_replicate(to, p->method.tree, &p->rows));
    TRY(em_partition_replicate(to, p->rows, &p->partition));
    return EM_REPLICATE(to, &p->pool, p->costs.of_rank);
}

void em_plan_destroy(em_plan **plan)
{
    if (!*plan)
        return;
    em_partition_destroy(&(*plan)->partition);
    em_rows_destroy(&(*plan)->rows);
    em_plan_method_free(&(*plan)->method);
    em_mesh_destroy(&(*plan)->mirrored);
    EM_DESTROY(*plan);
}

int em_plan_steps_in(const em_plan *plan, double seconds)
{
    return (int)fmax(0, fmin(ceil(seconds / plan->outline.step), EM_MOST_STEPS));
}

int em_plan_pulse_end(const em_plan *plan, int wave)
{
    return em_plan_steps_in(plan, em_incident_passed(plan->incident, wave));
}

int em_plan_check_memory(const em_plan *plan)
{
    const double needed = em_plan_peak_bytes(&plan->costs, em_plan_group_block(plan));
    if (needed <= plan->resources.bytes_per_rank)
        return ECHOMOT_OK;
    const em_solver_options *options = &plan->spec->solver;
    const char *advice =
        em_plan_group_block(plan) > 1          ? "lower solver.wave_block"
        : plan->outline.wave_groups > 1        ? "lower solver.wave_groups"
        : options->order && plan->outline.fast ? "set a solver.tolerance instead of solver.order"
        : plan->outline.fast                   ? "raise solver.tolerance"
        : options->method == EM_METHOD_DIRECT && !em_plan_why_not_fmm(options) ? "set solver.method = auto"
        : options->method == EM_METHOD_AUTO && !em_plan_why_not_fmm(options)   ? "try solver.method = fmm"
                                                                               : "use a longer time.step";
    return em_fail(ECHOMOT_ERR_MEMORY,
                   "the run needs about %.3g GB of memory on its largest rank, which has %.3g GB "
                   "(solver.memory); spread it over more nodes, coarsen the mesh, or %s",
                   1e-9 * needed, 1e-9 * plan->resources.bytes_per_rank, advice);
}

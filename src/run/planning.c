#include "run/planning.h"

#include "plan/record.h"
#include "run/files/restart.h"

static const double SWEEP_BYTES = 250e6; /* of J in a result of several waves, if output.every is not given */
static const double BAND_LEVEL = 1e-4;   /* the stored coefficients hold the spectrum down to this level */

static int default_every(const em_run_inputs *inputs, double steps, int stride)
{
    if (inputs->spec->incident.min_frequency > 0)
        return inputs->wave_count == 1 ? stride : 0;
    const double bytes = 12.0 * inputs->mesh->triangle_count * inputs->wave_count * steps;
    return inputs->wave_count == 1 ? 1 : (int)fmin(ceil(bytes / SWEEP_BYTES), steps);
}

static int default_stride(const em_incident *incident, double step)
{
    const double band_top =
        fmax(em_incident_band_top(incident, BAND_LEVEL), em_incident_max_frequency(incident));
    return em_thinning_stride(band_top, step);
}

/* Another release or another machine might choose otherwise, so a restart keeps all the earlier choices. */
static int follow_earlier(const em_summary *earlier, const char *path, uint64_t mesh_checksum, em_run_plan *p)
{
    if (p->resolved.step == 0)
        p->planned.step = p->resolved.step = earlier->step;
    if (p->resolved.output.every == EM_EVERY_UNSET)
        p->resolved.output.every = earlier->every;
    TRY(em_blame(path, em_plan_recall(earlier->identity.case_text, &p->planned.solver)));
    /* Only results of the releases before the dampers have none unasked, and their default weight was 1. */
    em_solver_options *given = &p->resolved.solver;
    if (p->planned.solver.damping == 0 && isnan(given->damping) && isnan(given->mfie_weight))
        p->planned.solver.mfie_weight = given->mfie_weight = 1;
    return em_restart_check_inputs(path, &earlier->identity, &p->resolved, mesh_checksum);
}

static int specify_output(const em_run_inputs *inputs, const char *path, const em_summary *earlier,
                          em_run_plan *p)
{
    const em_plan_outline *outline = &p->plan->outline;
    const int stride = earlier ? earlier->stride : default_stride(inputs->incident, outline->step);
    p->resolved.step = outline->step;
    if (p->resolved.output.every == EM_EVERY_UNSET)
        p->resolved.output.every = default_every(inputs, outline->expected_steps, stride);
    p->output = (em_output_spec){
        .path = path,
        .mesh = inputs->mesh,
        .identity = {.mesh_checksum = inputs->mesh_checksum, .plan_checksum = outline->checksum},
        .step = outline->step,
        .requested_steps = p->resolved.steps,
        .every = p->resolved.output.every,
        .stride = stride,
        .spline_order = p->resolved.solver.spline_order,
        .wave_count = inputs->wave_count,
        .sweep = inputs->sweep};
    char *text = NULL;
    TRY(em_case_text(&p->resolved, &p->pool, &text));
    return em_plan_comment(&p->plan->method, &p->planned.solver, &p->pool, text,
                           &p->output.identity.case_text);
}

/* Rank 0 plans for all, so that a node needs neither the planner's work space nor a plan for each rank. */
static int make_plan(const em_run_inputs *inputs, em_resources resources, em_run_plan *p)
{
    TRY(em_agree(inputs->comm, inputs->rank == 0 ? em_plan_create(&p->planned, inputs->mesh, inputs->incident,
                                                                  resources, &p->plan)
                                                 : ECHOMOT_OK));
    em_replicator to = em_replicator_open(inputs->comm);
    const int status = em_plan_replicate(&to, &p->planned, inputs->mesh, inputs->incident, &p->plan);
    em_replicator_close(&to);
    return status;
}

int em_run_plan_create(const em_run_inputs *inputs, const em_case *spec, em_resources resources,
                       const char *path, const em_summary *earlier, em_run_plan **plan)
{
    MPI_Comm comm = inputs->comm;
    TRY(em_agree(comm, EM_CREATE(*plan, .planned = *spec, .resolved = *inputs->spec)));
    em_run_plan *p = *plan;
    if (earlier)
        TRY(em_agree(comm, follow_earlier(earlier, path, inputs->mesh_checksum, p)));
    TRY(make_plan(inputs, resources, p));
    p->length =
        em_run_length_of(p->plan, earlier ? em_most_steps_done(earlier->progress, earlier->wave_count) : 0);
    return em_agree(comm, specify_output(inputs, path, earlier, p));
}

void em_run_plan_destroy(em_run_plan **plan)
{
    if (*plan)
        em_plan_destroy(&(*plan)->plan);
    EM_DESTROY(*plan);
}

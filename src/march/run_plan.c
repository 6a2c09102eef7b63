/* A run's plan, its length and the shape of its result: chosen, or taken from the run that it resumes. */
#include "base/log.h"
#include "march/run_parts.h"

static const double SWEEP_BYTES = 250e6; /* of J, when the run chooses `every` for several waves */
static const double BAND_LEVEL = 1e-4;   /* the stored coefficients hold the spectrum down to this level */
enum { LEAST_TRANSIT = 8, MOST_TRANSITS = 100 };

static int steps_in(const em_run *run, double seconds)
{
    return (int)fmax(0, fmin(ceil(seconds / run->outline.step), EM_MOST_STEPS));
}

int em_run_pulse_end(const em_run *run, int wave)
{
    return steps_in(run, em_incident_passed(run->incident, wave));
}

static int choose_most_steps(const em_run *run)
{
    if (run->spec->steps > 0)
        return run->spec->steps;
    int pulse = 0;
    for (int wave = 0; wave < run->wave_count; wave++)
        pulse = em_max(pulse, em_run_pulse_end(run, wave));
    const double most = fmax(pulse + (double)MOST_TRANSITS * run->transit, 4.0 * run->outline.expected_steps);
    return (int)fmin(most, EM_MOST_STEPS);
}

static int default_every(const em_run *run)
{
    const double steps = run->outline.expected_steps;
    const double bytes = 12.0 * run->mesh->triangle_count * run->wave_count * steps;
    return run->wave_count == 1 ? 1 : (int)fmin(ceil(bytes / SWEEP_BYTES), steps);
}

/* Another release or another machine might choose otherwise, so all that the earlier run chose stands. */
static int follow_earlier(em_run *run, const em_summary *earlier)
{
    em_case *resolved = &run->resolved;
    if (resolved->step == 0)
        run->planned.step = resolved->step = earlier->step;
    if (resolved->output.every == EM_EVERY_UNSET)
        resolved->output.every = earlier->every;
    TRY(em_run_check_inputs(run, run->names.result, &earlier->identity));
    return em_blame(run->names.result, em_plan_recall(earlier->identity.case_text, &run->planned.solver));
}

int em_run_plan(em_run *run, em_resources resources, const em_summary *earlier)
{
    em_output_destroy(&run->output);
    em_plan_destroy(&run->plan);
    run->planned = run->resolved = *run->spec;
    if (earlier->wave_count > 0)
        TRY(em_agree(run->comm, follow_earlier(run, earlier)));
    TRY(em_agree(run->comm, em_plan_create(&run->planned, run->mesh, run->incident, resources, &run->plan)));
    run->outline = *em_plan_get_outline(run->plan);
    run->transit = em_max(LEAST_TRANSIT, steps_in(run, run->outline.transit));
    run->most_steps = choose_most_steps(run);
    run->likely_steps = run->outline.expected_steps;
    run->resolved.step = run->outline.step;
    if (run->resolved.output.every == EM_EVERY_UNSET)
        run->resolved.output.every = default_every(run);
    const double band_top =
        fmax(em_incident_band_top(run->incident, BAND_LEVEL), em_incident_max_frequency(run->incident));
    em_output_spec spec = {
        .path = run->names.result,
        .mesh = run->mesh,
        .identity = {.mesh_checksum = run->mesh_checksum, .plan_checksum = run->outline.checksum},
        .step = run->outline.step,
        .requested_steps = run->spec->steps,
        .every = run->resolved.output.every,
        .stride = earlier->wave_count > 0 ? earlier->stride : em_thinning_stride(band_top, run->outline.step),
        .spline_order = run->spec->solver.spline_order,
        .wave_count = run->wave_count};
    char *text = NULL;
    TRY(em_agree(run->comm, em_case_text(&run->resolved, &run->pool, &text)));
    TRY(em_agree(run->comm, em_plan_comment(run->plan, &run->pool, text, &spec.identity.case_text)));
    return em_output_create(run->comm, &spec, &run->output);
}

int em_run_describe(const em_run *run, em_resources resources, FILE *stream)
{
    if (!stream)
        return ECHOMOT_OK;
    const em_mesh *mesh = run->mesh;
    const em_output_spec *output = &run->output->spec;
    em_mesh_facts facts;
    TRY(em_mesh_measure(mesh, &facts));
    fprintf(stream, "echomot %s on %d rank%s x %d thread%s, with %.3g GB for each rank\n\ncase\n",
            ECHOMOT_VERSION, resources.ranks, resources.ranks > 1 ? "s" : "", resources.threads,
            resources.threads > 1 ? "s" : "", 1e-9 * resources.bytes_per_rank);
    em_case_print(&run->resolved, stream);
    const vec3 box = vec3_sub(mesh->high, mesh->low);
    fprintf(stream, "\nmesh\n  %d triangles, %d unknowns, %d part%s, %s\n", mesh->triangle_count,
            mesh->rwg_count, facts.components, facts.components > 1 ? "s" : "",
            facts.closed ? "closed" : "open");
    fprintf(stream, "  box %.4g x %.4g x %.4g m; edges %.3g to %.3g m, mean %.3g m\n\n", box.x, box.y, box.z,
            facts.min_edge, facts.max_edge, facts.mean_edge);
    em_plan_print(run->plan, stream);
    fprintf(stream, "\nresult\n  %s%.3g MB for %d wave%s: ", run->spec->steps > 0 ? "" : "about ",
            1e-6 * em_output_bytes(run->output, run->outline.expected_steps), run->wave_count,
            run->wave_count > 1 ? "s" : "");
    if (output->every > 0)
        fprintf(stream, "J every %d step%s, ", output->every, output->every > 1 ? "s" : "");
    fprintf(stream, "coefficients every %d step%s\n\n", output->stride, output->stride > 1 ? "s" : "");
    fflush(stream);
    return ECHOMOT_OK;
}

int em_run_dry(em_run *run, int ranks, int threads, FILE *stream)
{
    em_resources assumed = run->resources;
    assumed.ranks = ranks > 0 ? ranks : assumed.ranks;
    assumed.threads = threads > 0 ? threads : ranks > 0 ? 1 : assumed.threads;
    TRY(em_run_plan(run, assumed, &(em_summary){0}));
    TRY(em_agree(run->comm, em_run_describe(run, assumed, stream)));
    const int fits = em_agree(run->comm, em_plan_check_memory(run->plan));
    if (fits == ECHOMOT_OK || ranks == 0 || run->spec->solver.memory > 0)
        return fits;
    em_warn("%s", em_error_message()); /* assumed ranks are on a machine whose memory we do not know */
    return ECHOMOT_OK;
}

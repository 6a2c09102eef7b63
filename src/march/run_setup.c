/* From a case to a march that is ready to step, and back to nothing. */
#include "base/log.h"
#include "march/resources.h"
#include "march/run_parts.h"
#include "march/session.h"

#include <omp.h>

static const double SWEEP_BYTES = 250e6; /* of J, when the run chooses `every` for several waves */
static const double BAND_LEVEL = 1e-4;   /* the stored coefficients hold the spectrum down to this level */
enum { LEAST_TRANSIT = 8, MOST_TRANSITS = 100 };

static int load_inputs(em_run *run, const em_case *draft)
{
    TRY(em_case_resolve(run->comm, draft, &run->spec));
    const em_mesh_options *mesh = &run->spec->mesh;
    if (!run->mesh) {
        if (!mesh->file)
            return em_fail(ECHOMOT_ERR_INPUT, "the case names no mesh: give 'file' under [mesh]");
        TRY(em_mesh_load(run->comm, mesh->file, mesh->unit, mesh->max_edge, &run->own_mesh));
        run->mesh = run->own_mesh;
    }
    if (run->mesh->rwg_count == 0)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "no two triangles of the mesh share an edge, so no current can flow; "
                       "set mesh.max_edge to refine it");
    TRY(em_agree(run->comm, em_incident_create(run->spec, run->mesh, &run->incident)));
    run->wave_count = em_incident_wave_count(run->incident);
    run->resources = em_resources_find(run->comm, run->spec->solver.memory);
    em_timers_lap(&run->timers, EM_PHASE_PLAN);
    return ECHOMOT_OK;
}

int em_run_create(MPI_Comm comm, const em_case *draft, const em_mesh *mesh, em_run **run)
{
    int status =
        em_agree(comm, EM_CREATE(*run, .comm = MPI_COMM_NULL, .mesh = mesh, .lock = -1, .born = em_now()));
    if (status == ECHOMOT_OK) {
        MPI_Comm_dup(comm, &(*run)->comm);
        MPI_Comm_rank(comm, &(*run)->rank);
        em_timers_start(&(*run)->timers);
        status = load_inputs(*run, draft);
    }
    if (status != ECHOMOT_OK)
        em_run_destroy(run);
    return status;
}

void em_run_destroy(em_run **run)
{
    em_run *r = *run;
    if (!r)
        return;
    em_progress_clear(&r->progress);
    em_march_destroy(&r->march);
    if (r->has_session)
        em_session_close();
    em_recorder_destroy(&r->recorder);
    em_output_destroy(&r->output);
    em_disk_unlock(&r->names, &r->lock);
    em_plan_destroy(&r->plan);
    em_incident_destroy(&r->incident);
    em_mesh_destroy(&r->own_mesh);
    em_case_destroy(&r->spec);
    if (r->comm != MPI_COMM_NULL)
        MPI_Comm_free(&r->comm);
    EM_DESTROY(*run);
}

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

static int choose_every(const em_run *run, const em_summary *earlier)
{
    if (run->spec->output.every != EM_EVERY_UNSET)
        return run->spec->output.every;
    if (earlier->wave_count > 0)
        return earlier->every;
    const double steps = run->outline.expected_steps;
    const double bytes = 12.0 * run->mesh->triangle_count * run->wave_count * steps;
    return run->wave_count == 1 ? 1 : (int)fmin(ceil(bytes / SWEEP_BYTES), steps);
}

/** Makes the plan and describes the result file, without touching it. */
static int plan(em_run *run, em_resources resources, const em_summary *earlier)
{
    em_output_destroy(&run->output);
    em_plan_destroy(&run->plan);
    TRY(em_agree(run->comm, em_plan_create(run->spec, run->mesh, run->incident, resources, &run->plan)));
    run->outline = *em_plan_get_outline(run->plan);
    run->transit = em_max(LEAST_TRANSIT, steps_in(run, run->outline.transit));
    run->most_steps = choose_most_steps(run);
    run->likely_steps = run->outline.expected_steps;
    run->resolved = *run->spec;
    run->resolved.step = run->outline.step;
    run->resolved.output.every = choose_every(run, earlier);
    const double band_top =
        fmax(em_incident_band_top(run->incident, BAND_LEVEL), em_incident_max_frequency(run->incident));
    em_output_spec spec = {
        .path = run->names.result,
        .mesh = run->mesh,
        .identity = {.mesh_checksum = em_mesh_checksum(run->mesh), .plan_checksum = run->outline.checksum},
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

static int describe(const em_run *run, em_resources resources, FILE *stream)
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
    TRY(plan(run, assumed, &(em_summary){0}));
    TRY(em_agree(run->comm, describe(run, assumed, stream)));
    const int fits = em_agree(run->comm, em_plan_check_memory(run->plan));
    if (fits == ECHOMOT_OK || ranks == 0 || run->spec->solver.memory > 0)
        return fits;
    em_warn("%s", em_error_message()); /* assumed ranks are on a machine whose memory we do not know */
    return ECHOMOT_OK;
}

static int prepare_block(em_run *run)
{
    const int waves = run->outline.wave_block, size = em_watch_size(run->transit);
    double *states;
    TRY(EM_ALLOC(&run->pool, run->norms, waves));
    TRY(EM_ALLOC(&run->pool, run->watches, waves));
    TRY(EM_ALLOC(&run->pool, states, (size_t)waves * size));
    for (int w = 0; w < waves; w++)
        run->watches[w] = (em_watch){.transit = run->transit, .state = states + (size_t)w * size};
    return em_recorder_create(run->output, waves, &run->recorder);
}

static int build_march(em_run *run)
{
    TRY(em_agree(run->comm, prepare_block(run)));
    em_timers_lap(&run->timers, EM_PHASE_OUTPUT);
    TRY(em_session_open(run->comm, run->option_count, run->options));
    run->has_session = true;
    omp_set_num_threads(run->resources.threads); /* PETSc may have set its own */
    em_timers_lap(&run->timers, EM_PHASE_SOLVE_SETUP);
    em_log("building the matrices");
    TRY(em_march_create(run->comm, run->plan, &run->timers, &run->march));
    em_local count;
    const em_global *functions = em_recorder_functions(run->recorder, &count);
    TRY(em_march_add_tap(run->march, count, functions, &run->output_tap));
    TRY(em_march_add_tap(run->march, run->output->rwgs.count, functions, &run->share_tap));
    em_log("marching, %.1f s after the start", em_now() - run->born);
    return ECHOMOT_OK;
}

int em_run_start(em_run *run)
{
    em_summary earlier = {0};
    em_timers_start(&run->timers);
    TRY(em_run_claim_files(run, &earlier));
    TRY(plan(run, run->resources, &earlier));
    if (earlier.wave_count > 0)
        TRY(em_run_check_earlier(run, &earlier));
    TRY(em_agree(run->comm, describe(run, run->resources, em_log_stream())));
    TRY(em_agree(run->comm, em_plan_check_memory(run->plan)));
    em_timers_lap(&run->timers, EM_PHASE_PLAN);
    TRY(em_run_open_result(run, &earlier));
    return em_run_waves_left(run) > 0 ? build_march(run) : ECHOMOT_OK;
}

#include "run/run.h"

#include "base/log.h"
#include "run/describe.h"
#include "run/files/result.h"
#include "solve/petsc_options.h"
#include "solve/petsc_session.h"
#include "solve/solve.h"

#include <omp.h>
#include <stdlib.h>

int em_run_create(MPI_Comm comm, const em_case *draft, const em_mesh *mesh, em_run **run)
{
    int status = em_agree(
        comm, EM_CREATE(*run, .inputs.comm = MPI_COMM_NULL, .files.lock = -1, .clock.born = em_now()));
    if (status == ECHOMOT_OK) {
        em_timers_start(&(*run)->timers);
        status = em_run_inputs_load(comm, draft, mesh, &(*run)->inputs);
        em_timers_lap(&(*run)->timers, EM_PHASE_PLAN);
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
    em_attempt_discard(&r->attempt);
    if (r->has_session)
        em_petsc_close(r->inputs.comm);
    em_run_files_release(&r->files);
    em_run_inputs_free(&r->inputs);
    EM_DESTROY(*run);
}

/* Leaves the wave count of `earlier` 0 unless there is a result to resume. */
static int claim_files(em_run *run, bool dry, em_summary *earlier)
{
    em_run_inputs *inputs = &run->inputs;
    run->files.dry = dry;
    TRY(em_run_files_claim(inputs->comm, &inputs->spec->output, run->restart, &run->pool, &run->files,
                           earlier));
    if (earlier->wave_count == 0)
        return ECHOMOT_OK;
    TRY(em_run_inputs_follow_mesh(inputs, run->files.names.result, earlier->identity.mesh_checksum));
    return em_run_inputs_follow_sweep(inputs, &earlier->sweep);
}

static int check_petsc_options(em_run *run)
{
    /* Starting PETSc takes longer than most dry runs. */
    int any = run->option_count > 0 || getenv("PETSC_OPTIONS");
    MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_LOR, run->inputs.comm);
    if (!any)
        return ECHOMOT_OK;
    TRY(em_petsc_open(run->inputs.comm, run->option_count, run->options));
    const int status = em_solve_check_options(run->inputs.comm);
    em_petsc_close(run->inputs.comm);
    return status;
}

/* Assumed ranks are on a machine whose memory and disk we do not know, so a lack of them here only warns. */
static int unless_assumed(const em_run *run, bool assumed, int own_status)
{
    const int status = em_agree(run->inputs.comm, own_status);
    if (status != ECHOMOT_OK && assumed)
        em_warn("%s", em_error_message());
    return assumed ? ECHOMOT_OK : status;
}

int em_run_dry(em_run *run, int ranks, int threads, FILE *stream)
{
    const em_run_inputs *inputs = &run->inputs;
    em_attempt *attempt = &run->attempt;
    em_resources assumed = inputs->resources;
    assumed.ranks = ranks > 0 ? ranks : assumed.ranks;
    assumed.ranks_per_node = ranks > 0 ? 1 : assumed.ranks_per_node;
    assumed.threads = threads > 0 ? threads : ranks > 0 ? 1 : assumed.threads;
    /* Only a restart needs the files for its plan. Otherwise the plan is printed before they can be refused.
     */
    em_summary summary = {0};
    if (run->restart)
        TRY(claim_files(run, true, &summary));
    const em_summary *earlier = summary.wave_count > 0 ? &summary : NULL;
    TRY(em_attempt_plan(attempt, inputs, inputs->spec, assumed, &run->files.names, earlier));
    TRY(em_agree(inputs->comm, em_run_describe(attempt->plan, attempt->output, stream)));
    if (!run->restart)
        TRY(claim_files(run, true, &summary));
    TRY(unless_assumed(run, ranks > 0 && !(inputs->spec->solver.memory > 0),
                       em_plan_check_memory(attempt->plan->plan)));
    TRY(unless_assumed(run, ranks > 0,
                       inputs->rank == 0
                           ? em_run_result_check_room(attempt->output, &attempt->plan->length, earlier)
                           : ECHOMOT_OK));
    return check_petsc_options(run);
}

/* Comes before any file is touched, so that a bad option costs nothing. */
static int start_petsc(em_run *run)
{
    MPI_Comm comm = run->inputs.comm;
    TRY(em_petsc_open(comm, run->option_count, run->options));
    run->has_session = true;
    omp_set_num_threads(run->inputs.resources.threads); /* PETSc may have set its own */
    TRY(em_agree(comm, run->inputs.rank == 0 ? em_petsc_options_text(&run->pool, &run->solver_options)
                                             : ECHOMOT_OK));
    TRY(EM_BROADCAST(comm, &run->pool, run->solver_options));
    TRY(em_solve_check_options(comm));
    em_timers_lap(&run->timers, EM_PHASE_SOLVE_SETUP);
    return ECHOMOT_OK;
}

static int build_march(em_run *run)
{
    em_attempt *attempt = &run->attempt;
    em_timers_lap(&run->timers, EM_PHASE_OUTPUT);
    em_log("building the matrices");
    TRY(em_block_build(&attempt->block, attempt->plan->plan, &attempt->plan->length, attempt->output,
                       &run->timers));
    em_log("marching, %.1f s after the start", em_now() - run->clock.born);
    return ECHOMOT_OK;
}

static int begin_attempt(em_run *run, const em_case *spec, const em_summary *earlier)
{
    const em_run_inputs *inputs = &run->inputs;
    em_attempt *attempt = &run->attempt;
    TRY(em_attempt_plan(attempt, inputs, spec, inputs->resources, &run->files.names, earlier));
    TRY(em_agree(inputs->comm, em_run_describe(attempt->plan, attempt->output, em_log_stream())));
    TRY(em_agree(inputs->comm, em_plan_check_memory(attempt->plan->plan)));
    em_timers_lap(&run->timers, EM_PHASE_PLAN);
    if (!run->has_session) {
        TRY(start_petsc(run));
        if (!earlier)
            TRY(em_run_files_make_way(inputs->comm, &run->files));
    }
    TRY(em_attempt_open_result(attempt, earlier, run->solver_options));
    return em_run_result_waves_left(attempt->output) > 0 ? build_march(run) : ECHOMOT_OK;
}

int em_run_start(em_run *run)
{
    em_summary earlier;
    em_timers_start(&run->timers);
    TRY(claim_files(run, false, &earlier));
    return begin_attempt(run, run->inputs.spec, earlier.wave_count > 0 ? &earlier : NULL);
}

int em_run_start_again(em_run *run, const em_case *spec)
{
    const em_case copy = *spec; /* which may lie in the attempt that is discarded */
    em_progress_clear(&run->progress);
    em_timers_start(&run->timers);
    TRY(begin_attempt(run, &copy, NULL));
    run->clock.saved_at = run->clock.stepped_at = em_now(); /* the set-up must not count as a long step */
    return ECHOMOT_OK;
}

/* From a case to a march that is ready to step, and back to nothing. */
#include "base/log.h"
#include "march/petsc_session.h"
#include "march/resources.h"
#include "march/run_parts.h"

#include <omp.h>

static int load_inputs(em_run *run, const em_case *draft)
{
    TRY(em_case_resolve(run->comm, draft, &run->spec));
    run->mesh_checksum = run->mesh ? em_mesh_checksum(run->mesh) : 0;
    if (!em_same_on_all_ranks(run->comm, run->mesh_checksum))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "the mesh differs between the ranks; all must pass the same one, or none");
    const em_mesh_options *mesh = &run->spec->mesh;
    if (!run->mesh) {
        if (!mesh->file)
            return em_fail(ECHOMOT_ERR_INPUT, "the case names no mesh: give 'file' under [mesh]");
        TRY(em_mesh_load(run->comm, mesh->file, mesh->unit, mesh->max_edge, &run->own_mesh));
        run->mesh = run->own_mesh;
        run->mesh_checksum = em_mesh_checksum(run->mesh);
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
        em_petsc_close();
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
    TRY(em_petsc_open(run->comm, run->option_count, run->options));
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
    TRY(em_run_plan(run, run->resources, &earlier));
    if (earlier.wave_count > 0)
        TRY(em_run_check_earlier(run, &earlier));
    TRY(em_agree(run->comm, em_run_describe(run, run->resources, em_log_stream())));
    TRY(em_agree(run->comm, em_plan_check_memory(run->plan)));
    em_timers_lap(&run->timers, EM_PHASE_PLAN);
    TRY(em_run_open_result(run, &earlier));
    return em_run_waves_left(run) > 0 ? build_march(run) : ECHOMOT_OK;
}

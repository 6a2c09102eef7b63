#include "run/inputs.h"

#include "base/log.h"
#include "base/ranks/replica.h"
#include "mesh/repair/repair.h"
#include "model/body.h"
#include "run/host/resources.h"
#include "store/result.h"

static int read_stored_mesh(const char *path, em_mesh **mesh)
{
    em_result *result = NULL;
    TRY(em_result_open(path, &result));
    const int status = em_mesh_copy(em_result_get_outline(result)->mesh, mesh);
    em_result_close(&result);
    return status;
}

/* Meshing need not give the same triangles twice, so a result of the same CAD file and body lends its own. */
static int recall_cad_mesh(const em_case *spec, const em_mesh_source *source, em_mesh **mesh)
{
    em_result *result = NULL;
    em_case *earlier = NULL;
    const uint64_t checksum = em_mesh_cad_checksum(source);
    if (checksum == 0 || em_result_open(spec->output.file, &result) != ECHOMOT_OK)
        return ECHOMOT_OK;
    const em_result_outline *outline = em_result_get_outline(result);
    const bool same = outline->mesh->cad_checksum == checksum &&
                      em_case_parse(outline->case_text, &earlier) == ECHOMOT_OK &&
                      em_case_same_body(earlier, spec);
    const int status = same ? em_mesh_copy(outline->mesh, mesh) : ECHOMOT_OK;
    if (same)
        em_log("mesh: taken from %s, which was meshed from the same file", spec->output.file);
    em_case_destroy(&earlier);
    em_result_close(&result);
    return status;
}

static int read_body(const em_case *spec, em_mesh **body)
{
    const em_mesh_options *options = &spec->mesh;
    if (!options->file)
        return em_fail(ECHOMOT_ERR_INPUT, "the case names no mesh: give 'file' under [mesh]");
    em_mesh_source source = {options->file, options->unit, options->max_edge, 0,
                             fmax(1, options->refinement)};
    TRY(em_incident_shortest_wavelength(spec, &source.wavelength));
    TRY(recall_cad_mesh(spec, &source, body));
    if (*body || !em_body_needs_making(spec))
        return *body ? ECHOMOT_OK : em_mesh_read(&source, body);
    em_mesh *mesh;
    TRY(em_mesh_read(&source, &mesh));
    const int status = em_body_create(spec, mesh, body);
    em_mesh_destroy(&mesh);
    return status;
}

static int adapt_body(const em_case *spec, const em_mesh *mesh, em_mesh **body)
{
    em_mesh *finer = NULL;
    if (spec->mesh.refinement > 1)
        TRY(em_mesh_refine(mesh, spec->mesh.refinement, &finer));
    const int status = em_body_create(spec, finer ? finer : mesh, body);
    em_mesh_destroy(&finer);
    return status;
}

/* Rank 0 makes the body for all, from the caller's mesh or else from the case's file. */
static int load_body(em_run_inputs *inputs)
{
    int status = ECHOMOT_OK;
    if (inputs->rank == 0)
        status = inputs->mesh ? adapt_body(inputs->spec, inputs->mesh, &inputs->own_mesh)
                              : read_body(inputs->spec, &inputs->own_mesh);
    TRY(em_agree(inputs->comm, status));
    TRY(em_mesh_broadcast(inputs->comm, &inputs->own_mesh));
    inputs->mesh = inputs->own_mesh;
    inputs->mesh_checksum = em_mesh_checksum(inputs->mesh);
    return ECHOMOT_OK;
}

static int choose_waves(em_run_inputs *inputs)
{
    em_sweep *sweep = &inputs->sweep;
    em_pool *pool = &inputs->spec->pool;
    TRY(em_agree(inputs->comm, inputs->rank == 0
                                   ? em_sweep_choose(inputs->incident, inputs->mesh,
                                                     inputs->spec->solver.tolerance, pool, sweep)
                                   : ECHOMOT_OK));
    TRY(EM_BROADCAST(inputs->comm, pool, sweep->numbers));
    MPI_Bcast(&sweep->marched, 1, MPI_INT, 0, inputs->comm);
    sweep->listed = em_incident_wave_count(inputs->incident);
    em_incident_keep(inputs->incident, sweep->marched, sweep->numbers);
    return ECHOMOT_OK;
}

int em_run_inputs_load(MPI_Comm comm, const em_case *draft, const em_mesh *mesh, em_run_inputs *inputs)
{
    *inputs = (em_run_inputs){.mesh = mesh};
    MPI_Comm_dup(comm, &inputs->comm);
    MPI_Comm_rank(comm, &inputs->rank);
    TRY(em_case_resolve(inputs->comm, draft, &inputs->spec));
    inputs->mesh_checksum = mesh ? em_mesh_checksum(mesh) : 0;
    if (!em_same_on_all_ranks(inputs->comm, inputs->mesh_checksum))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "the mesh differs between the ranks; all must pass the same one, or none");
    if (!mesh || mesh->has_ground || mesh->gap_count > 0 || em_body_needs_making(inputs->spec) ||
        inputs->spec->mesh.refinement > 1)
        TRY(load_body(inputs));
    if (inputs->mesh->rwg_count == 0)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "no two triangles of the mesh share an edge, so no current can flow; "
                       "set mesh.max_edge to refine it");
    TRY(em_agree(inputs->comm, em_incident_create(inputs->spec, inputs->mesh, &inputs->incident)));
    if (inputs->spec->incident.sweep == EM_SWEEP_INTERPOLATED)
        TRY(choose_waves(inputs));
    inputs->wave_count = em_incident_wave_count(inputs->incident);
    inputs->resources = em_resources_find(inputs->comm, inputs->spec->solver.memory);
    return ECHOMOT_OK;
}

/* Its warnings have been given once. */
static int remake_incident(em_run_inputs *inputs)
{
    FILE *log = em_log_stream();
    em_log_to(NULL);
    em_incident_destroy(&inputs->incident);
    const int status = em_incident_create(inputs->spec, inputs->mesh, &inputs->incident);
    em_log_to(log);
    TRY(em_agree(inputs->comm, status));
    if (inputs->sweep.numbers)
        em_incident_keep(inputs->incident, inputs->sweep.marched, inputs->sweep.numbers);
    return ECHOMOT_OK;
}

int em_run_inputs_follow_mesh(em_run_inputs *inputs, const char *path, uint64_t stored_checksum)
{
    if (inputs->mesh->plain_checksum == 0 || inputs->mesh->plain_checksum != stored_checksum)
        return ECHOMOT_OK;
    em_mesh *stored = NULL;
    int status = em_agree(inputs->comm, inputs->rank == 0 ? read_stored_mesh(path, &stored) : ECHOMOT_OK);
    if (status == ECHOMOT_OK)
        status = em_mesh_broadcast(inputs->comm, &stored);
    if (status != ECHOMOT_OK) {
        em_mesh_destroy(&stored);
        return status;
    }
    if (stored_checksum != inputs->mesh_checksum)
        em_warn("resuming on the mesh stored in %s, which was made without regard to cavities, curved "
                "elements or regions; "
                "run again without --restart to use them",
                path);
    inputs->has_other_triangles = !em_mesh_same_triangles(inputs->mesh, stored);
    em_mesh_destroy(&inputs->own_mesh);
    inputs->mesh = inputs->own_mesh = stored;
    inputs->mesh_checksum = em_mesh_checksum(stored);
    return remake_incident(inputs);
}

/* If the result is of another case, the restart is refused later, by the key that differs. */
int em_run_inputs_follow_sweep(em_run_inputs *inputs, const em_sweep *earlier)
{
    if (!earlier->numbers || earlier->listed != inputs->sweep.listed)
        return ECHOMOT_OK;
    inputs->sweep = *earlier;
    inputs->wave_count = earlier->marched;
    return remake_incident(inputs);
}

void em_run_inputs_free(em_run_inputs *inputs)
{
    em_incident_destroy(&inputs->incident);
    em_mesh_destroy(&inputs->own_mesh);
    em_case_destroy(&inputs->spec);
    if (inputs->comm != MPI_COMM_NULL)
        MPI_Comm_free(&inputs->comm);
}

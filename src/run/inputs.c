#include "run/inputs.h"

#include "run/host/resources.h"
#include "store/identity.h"

static int load_mesh(em_run_inputs *inputs)
{
    const em_mesh_options *options = &inputs->spec->mesh;
    if (!options->file)
        return em_fail(ECHOMOT_ERR_INPUT, "the case names no mesh: give 'file' under [mesh]");
    TRY(em_mesh_load(inputs->comm, options->file, options->unit, options->max_edge, &inputs->own_mesh));
    inputs->mesh = inputs->own_mesh;
    inputs->mesh_checksum = em_mesh_checksum(inputs->mesh);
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
    if (!mesh)
        TRY(load_mesh(inputs));
    if (inputs->mesh->rwg_count == 0)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "no two triangles of the mesh share an edge, so no current can flow; "
                       "set mesh.max_edge to refine it");
    TRY(em_agree(inputs->comm, em_incident_create(inputs->spec, inputs->mesh, &inputs->incident)));
    inputs->wave_count = em_incident_wave_count(inputs->incident);
    inputs->resources = em_resources_find(inputs->comm, inputs->spec->solver.memory);
    return ECHOMOT_OK;
}

void em_run_inputs_free(em_run_inputs *inputs)
{
    em_incident_destroy(&inputs->incident);
    em_mesh_destroy(&inputs->own_mesh);
    em_case_destroy(&inputs->spec);
    if (inputs->comm != MPI_COMM_NULL)
        MPI_Comm_free(&inputs->comm);
}

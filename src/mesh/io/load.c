/* From a file to a mesh on every rank: rank 0 reads and repairs it, then broadcasts it. */
#include "mesh/cad/cad.h"
#include "mesh/io/read.h"
#include "mesh/repair/repair.h"

int em_mesh_read(const em_mesh_source *source, em_mesh **mesh)
{
    *mesh = NULL;
    if (!(source->unit > 0 && isfinite(source->unit)))
        return em_fail(ECHOMOT_ERR_INPUT, "a mesh's unit must be a positive length, not %g", source->unit);
    if (!(source->max_edge >= 0))
        return em_fail(ECHOMOT_ERR_INPUT, "max_edge must be a positive length, not %g", source->max_edge);
    if (!(source->wavelength >= 0))
        return em_fail(ECHOMOT_ERR_INPUT, "the wavelength must be a positive length, not %g",
                       source->wavelength);
    if (em_is_cad_file(source->path))
        return em_cad_mesh(source, mesh);
    em_soup soup = {0};
    int status = em_soup_read(source->path, source->unit, &soup);
    if (status == ECHOMOT_OK)
        status = em_blame(source->path,
                          em_finer_mesh_from_soup(&soup, source->max_edge, source->refinement, mesh));
    em_pool_free(&soup.pool);
    return status;
}

uint64_t em_mesh_cad_checksum(const em_mesh_source *source)
{
    return em_is_cad_file(source->path) ? em_cad_checksum(source) : 0;
}

int em_mesh_load(MPI_Comm comm, const em_mesh_source *source, em_mesh **mesh)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    *mesh = NULL;
    TRY(em_agree(comm, rank == 0 ? em_mesh_read(source, mesh) : ECHOMOT_OK));
    const int status = em_mesh_broadcast(comm, mesh);
    if (status != ECHOMOT_OK)
        em_mesh_destroy(mesh);
    return status;
}

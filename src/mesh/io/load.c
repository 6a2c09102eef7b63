/* From a file to a mesh on every rank: rank 0 reads and repairs it, then broadcasts it. */
#include "mesh/io/read.h"
#include "mesh/repair/repair.h"

static int read_and_repair(const char *path, double unit, double max_edge, em_mesh **mesh)
{
    if (!(unit > 0 && isfinite(unit)))
        return em_fail(ECHOMOT_ERR_INPUT, "a mesh's unit must be a positive length, not %g", unit);
    if (!(max_edge >= 0))
        return em_fail(ECHOMOT_ERR_INPUT, "max_edge must be a positive length, not %g", max_edge);
    em_soup soup = {0};
    int status = em_soup_read(path, unit, &soup);
    if (status == ECHOMOT_OK)
        status = em_blame(path, em_mesh_from_soup(&soup, max_edge, mesh));
    em_pool_free(&soup.pool);
    return status;
}

int em_mesh_load(MPI_Comm comm, const char *path, double unit, double max_edge, em_mesh **mesh)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    *mesh = NULL;
    TRY(em_agree(comm, rank == 0 ? read_and_repair(path, unit, max_edge, mesh) : ECHOMOT_OK));
    const int status = em_mesh_broadcast(comm, mesh);
    if (status != ECHOMOT_OK)
        em_mesh_destroy(mesh);
    return status;
}

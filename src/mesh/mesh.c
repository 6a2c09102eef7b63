#include "mesh/mesh.h"

#include "mesh/edges.h"
#include "mesh/reader.h"
#include "mesh/repair.h"

#include <assert.h>
#include <string.h>

/* Allocates a mesh with the counts and the box of `shape`. */
static int allocate(const em_mesh *shape, em_mesh **mesh)
{
    TRY(EM_CREATE(*mesh, .vertex_count = shape->vertex_count, .triangle_count = shape->triangle_count,
                  .rwg_count = shape->rwg_count, .low = shape->low, .high = shape->high));
    em_mesh *m = *mesh;
    TRY(EM_ALLOC(&m->pool, m->vertices, m->vertex_count));
    TRY(EM_ALLOC(&m->pool, m->triangles, m->triangle_count));
    TRY(EM_ALLOC(&m->pool, m->bounds_solid, m->triangle_count));
    return EM_ALLOC(&m->pool, m->rwg, m->rwg_count);
}

/* Functions are numbered by their `plus` side, so they follow the order of the triangles. */
static void chain_rwg(const em_edges *edges, em_mesh *mesh)
{
    em_global count = 0;
    for (em_global side = 0; side < 3 * mesh->triangle_count; side++) {
        const em_global e = edges->edge_of[side];
        if (edges->sides[edges->start[e]] != side)
            continue;
        for (em_global i = edges->start[e] + 1; i < edges->start[e + 1]; i++)
            mesh->rwg[count++] = (em_rwg){edges->sides[i - 1], edges->sides[i]};
    }
}

static int assemble(em_soup *soup, em_mesh **mesh)
{
    em_edges edges;
    TRY(em_edges_find(soup, &soup->pool, &edges));
    const em_box box = em_soup_box(soup);
    const em_mesh shape = {.vertex_count = soup->vertex_count,
                           .triangle_count = soup->triangle_count,
                           .rwg_count = 3 * soup->triangle_count - edges.count,
                           .low = box.low,
                           .high = box.high};
    TRY(allocate(&shape, mesh));
    memcpy((*mesh)->vertices, soup->vertices, (size_t)soup->vertex_count * sizeof *soup->vertices);
    memcpy((*mesh)->triangles, soup->triangles, (size_t)soup->triangle_count * sizeof *soup->triangles);
    memcpy((*mesh)->bounds_solid, soup->bounds_solid, (size_t)soup->triangle_count * sizeof(bool));
    chain_rwg(&edges, *mesh);
    assert(em_mesh_is_valid(*mesh));
    return ECHOMOT_OK;
}

int em_mesh_from_soup(em_soup *soup, double max_edge, em_mesh **mesh)
{
    *mesh = NULL;
    TRY(em_soup_clean(soup));
    TRY(em_soup_orient(soup));
    if (max_edge > 0)
        TRY(em_soup_refine(soup, max_edge));
    const int status = assemble(soup, mesh);
    if (status != ECHOMOT_OK)
        em_mesh_destroy(mesh);
    return status;
}

static int copy_arrays(em_global vertex_count, const vec3 *vertices, em_global triangle_count,
                       const em_global (*triangles)[3], em_soup *soup)
{
    for (em_global v = 0; v < vertex_count; v++)
        TRY(em_soup_add_vertex(soup, vertices[v]));
    for (em_global t = 0; t < triangle_count; t++)
        TRY(em_soup_add_triangle(soup, triangles[t][0], triangles[t][1], triangles[t][2]));
    return ECHOMOT_OK;
}

int em_mesh_from_arrays(em_global vertex_count, const vec3 *vertices, em_global triangle_count,
                        const em_global (*triangles)[3], em_mesh **mesh)
{
    *mesh = NULL;
    em_soup soup = {0};
    int status = copy_arrays(vertex_count, vertices, triangle_count, triangles, &soup);
    if (status == ECHOMOT_OK)
        status = em_mesh_from_soup(&soup, 0, mesh);
    em_pool_free(&soup.pool);
    return status;
}

static int load_alone(const char *path, double unit, double max_edge, em_mesh **mesh)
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

/* Collective. Ranks other than 0, which come with no mesh, get a copy of its mesh. */
static int share(MPI_Comm comm, em_mesh **mesh)
{
    em_mesh shape = *mesh ? **mesh : (em_mesh){0};
    MPI_Bcast(&shape, sizeof shape, MPI_BYTE, 0, comm);
    TRY(em_agree(comm, *mesh ? ECHOMOT_OK : allocate(&shape, mesh)));
    MPI_Bcast((*mesh)->vertices, 3 * shape.vertex_count, MPI_DOUBLE, 0, comm);
    MPI_Bcast((*mesh)->triangles, 3 * shape.triangle_count, MPI_INT32_T, 0, comm);
    MPI_Bcast((*mesh)->bounds_solid, shape.triangle_count, MPI_C_BOOL, 0, comm);
    MPI_Bcast((*mesh)->rwg, 2 * shape.rwg_count, MPI_INT32_T, 0, comm);
    return ECHOMOT_OK;
}

int em_mesh_load(MPI_Comm comm, const char *path, double unit, double max_edge, em_mesh **mesh)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    *mesh = NULL;
    TRY(em_agree(comm, rank == 0 ? load_alone(path, unit, max_edge, mesh) : ECHOMOT_OK));
    const int status = share(comm, mesh);
    if (status != ECHOMOT_OK)
        em_mesh_destroy(mesh);
    return status;
}

void em_mesh_destroy(em_mesh **mesh)
{
    EM_DESTROY(*mesh);
}

bool em_mesh_is_valid(const em_mesh *mesh)
{
    const int64_t sides = 3 * (int64_t)mesh->triangle_count;
    for (int64_t i = 0; i < sides; i++)
        if (mesh->triangles[i / 3][i % 3] < 0 || mesh->triangles[i / 3][i % 3] >= mesh->vertex_count)
            return false;
    for (const em_rwg *f = mesh->rwg; f < mesh->rwg + mesh->rwg_count; f++) {
        if (em_min(f->plus, f->minus) < 0 || em_max(f->plus, f->minus) >= sides)
            return false;
        const em_global *a = mesh->triangles[f->plus / 3], *b = mesh->triangles[f->minus / 3];
        const em_global tail = a[(f->plus + 1) % 3], head = a[(f->plus + 2) % 3];
        const em_global other_tail = b[(f->minus + 1) % 3], other_head = b[(f->minus + 2) % 3];
        if (em_min(tail, head) != em_min(other_tail, other_head) ||
            em_max(tail, head) != em_max(other_tail, other_head))
            return false;
    }
    return true;
}

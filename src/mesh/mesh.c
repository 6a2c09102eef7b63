#include "mesh/mesh.h"

#include "base/hash.h"
#include "base/ranks/replica.h"
#include "mesh/edges.h"

#include <assert.h>
#include <string.h>

/* Allocates a mesh like `shape`, with a copy of its regions. */
static int allocate(const em_mesh *shape, em_mesh **mesh)
{
    TRY(EM_CREATE(*mesh, .gaps = NULL));
    em_mesh *m = *mesh;
    const em_pool pool = m->pool;
    *m = *shape;
    m->pool = pool;
    TRY(em_regions_copy(&shape->regions, m->triangle_count, &m->pool, &m->regions));
    TRY(EM_ALLOC(&m->pool, m->gaps, m->gap_count));
    TRY(EM_ALLOC(&m->pool, m->vertices, m->vertex_count));
    TRY(EM_ALLOC(&m->pool, m->triangles, m->triangle_count));
    TRY(EM_ALLOC(&m->pool, m->bounds_solid, m->triangle_count));
    return EM_ALLOC(&m->pool, m->rwg, m->rwg_count);
}

/*
 * An edge of n triangles gets n - 1 RWG functions, each from one triangle to the next. Edges are taken in the
 * order of their first triangles.
 */
static void number_rwg_functions(const em_edges *edges, em_mesh *mesh)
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

static int fill(em_soup *soup, em_mesh **mesh)
{
    em_edges edges;
    TRY(em_edges_find(soup, &soup->pool, &edges));
    const em_box box = em_soup_box(soup);
    const em_mesh shape = {.vertex_count = soup->vertex_count,
                           .triangle_count = soup->triangle_count,
                           .rwg_count = 3 * soup->triangle_count - edges.count,
                           .low = box.low,
                           .high = box.high,
                           .regions = soup->regions};
    TRY(allocate(&shape, mesh));
    memcpy((*mesh)->vertices, soup->vertices, (size_t)soup->vertex_count * sizeof *soup->vertices);
    memcpy((*mesh)->triangles, soup->triangles, (size_t)soup->triangle_count * sizeof *soup->triangles);
    memcpy((*mesh)->bounds_solid, soup->bounds_solid, (size_t)soup->triangle_count * sizeof(bool));
    number_rwg_functions(&edges, *mesh);
    assert(em_mesh_is_valid(*mesh));
    return ECHOMOT_OK;
}

int em_mesh_assemble(em_soup *soup, em_mesh **mesh)
{
    *mesh = NULL;
    const int status = fill(soup, mesh);
    if (status != ECHOMOT_OK)
        em_mesh_destroy(mesh);
    return status;
}

int em_mesh_copy(const em_mesh *mesh, em_mesh **copy)
{
    const int status = allocate(mesh, copy);
    if (status != ECHOMOT_OK) {
        em_mesh_destroy(copy);
        return status;
    }
    memcpy((*copy)->vertices, mesh->vertices, (size_t)mesh->vertex_count * sizeof *mesh->vertices);
    memcpy((*copy)->triangles, mesh->triangles, (size_t)mesh->triangle_count * sizeof *mesh->triangles);
    memcpy((*copy)->bounds_solid, mesh->bounds_solid, (size_t)mesh->triangle_count * sizeof(bool));
    memcpy((*copy)->rwg, mesh->rwg, (size_t)mesh->rwg_count * sizeof *mesh->rwg);
    for (em_global g = 0; g < mesh->gap_count; g++)
        (*copy)->gaps[g] = mesh->gaps[g];
    return ECHOMOT_OK;
}

bool em_mesh_same_triangles(const em_mesh *a, const em_mesh *b)
{
    if (a->triangle_count != b->triangle_count)
        return false;
    for (em_global i = 0; i < 3 * a->triangle_count; i++) {
        const vec3 corner = a->vertices[a->triangles[i / 3][i % 3]];
        bool found = false;
        for (int k = 0; k < 3; k++)
            found |= vec3_distance(corner, b->vertices[b->triangles[i / 3][k]]) == 0;
        if (!found)
            return false;
    }
    return true;
}

static int replicate(const em_replicator *to, em_mesh **mesh)
{
    TRY(EM_REPLICATE_STRUCT(to, *mesh));
    em_mesh *m = *mesh;
    TRY(EM_REPLICATE(to, &m->pool, m->vertices));
    TRY(EM_REPLICATE(to, &m->pool, m->triangles));
    TRY(EM_REPLICATE(to, &m->pool, m->bounds_solid));
    TRY(EM_REPLICATE(to, &m->pool, m->regions.list));
    TRY(EM_REPLICATE(to, &m->pool, m->regions.memberships));
    TRY(EM_REPLICATE(to, &m->pool, m->regions.label));
    TRY(EM_REPLICATE(to, &m->pool, m->gaps));
    return EM_REPLICATE(to, &m->pool, m->rwg);
}

int em_mesh_broadcast(MPI_Comm comm, em_mesh **mesh)
{
    em_replicator to = em_replicator_open(comm);
    const int status = replicate(&to, mesh);
    em_replicator_close(&to);
    return status;
}

void em_mesh_destroy(em_mesh **mesh)
{
    EM_DESTROY(*mesh);
}

uint64_t em_mesh_checksum(const em_mesh *mesh)
{
    uint64_t hash = EM_HASH_START;
    for (em_global v = 0; v < mesh->vertex_count; v++)
        for (int k = 0; k < 3; k++) {
            const union {
                double value;
                uint64_t bits;
            } coordinate = {mesh->vertices[v].at[k]};
            hash = em_hash_number(hash, coordinate.bits);
        }
    for (em_global t = 0; t < mesh->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            hash = em_hash_number(hash, (uint64_t)mesh->triangles[t][k]);
    for (em_global f = 0; f < mesh->rwg_count; f++)
        hash =
            em_hash_number(em_hash_number(hash, (uint64_t)mesh->rwg[f].plus), (uint64_t)mesh->rwg[f].minus);
    return hash;
}

bool em_mesh_is_valid(const em_mesh *mesh)
{
    const int64_t sides = 3 * (int64_t)mesh->triangle_count;
    for (int64_t i = 0; i < sides; i++)
        if (mesh->triangles[i / 3][i % 3] < 0 || mesh->triangles[i / 3][i % 3] >= mesh->vertex_count)
            return false;
    for (const em_rwg *f = mesh->rwg; f < mesh->rwg + mesh->rwg_count; f++) {
        const bool grounded = mesh->has_ground && f->minus == EM_GROUND;
        if (f->plus < 0 || (f->minus < 0 && !grounded) || em_max(f->plus, f->minus) >= sides)
            return false;
        if (grounded)
            continue;
        const em_global *a = mesh->triangles[f->plus / 3], *b = mesh->triangles[f->minus / 3];
        const em_global tail = a[(f->plus + 1) % 3], head = a[(f->plus + 2) % 3];
        const em_global other_tail = b[(f->minus + 1) % 3], other_head = b[(f->minus + 2) % 3];
        if (em_min(tail, head) != em_min(other_tail, other_head) ||
            em_max(tail, head) != em_max(other_tail, other_head))
            return false;
    }
    return true;
}

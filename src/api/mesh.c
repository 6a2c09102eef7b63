#include "api/mesh.h"

#include "api/checks.h"
#include "fields/solution.h"
#include "mesh/repair/repair.h"

#include <inttypes.h>
#include <string.h>

static const double VACUUM_LIGHT_SPEED = 299792458; /* m/s */

/* Makes a handle that owns `inner`, which is destroyed on failure. */
static int wrap(em_mesh *inner, echomot_mesh **mesh)
{
    if (EM_ALLOC(&inner->pool, *mesh, 1) != ECHOMOT_OK) {
        em_mesh_destroy(&inner);
        return ECHOMOT_ERR_MEMORY;
    }
    (*mesh)->mesh = inner;
    return ECHOMOT_OK;
}

static int load(MPI_Comm comm, em_mesh_source source, const char *function, echomot_mesh **mesh)
{
    if (mesh)
        *mesh = NULL;
    TRY(em_check_collective(comm, source.path && mesh, function));
    em_mesh *inner;
    TRY(em_mesh_load(comm, &source, &inner));
    const int status = em_agree(comm, wrap(inner, mesh));
    if (status != ECHOMOT_OK)
        echomot_mesh_destroy(mesh);
    return status;
}

int echomot_mesh_load(MPI_Comm comm, const char *path, double unit, double max_edge, echomot_mesh **mesh)
{
    return load(comm, (em_mesh_source){path, unit, max_edge, 0, 1}, __func__, mesh);
}

int echomot_mesh_load_for_wavelength(MPI_Comm comm, const char *path, double unit, double max_edge,
                                     double wavelength, echomot_mesh **mesh)
{
    return load(comm, (em_mesh_source){path, unit, max_edge, wavelength, 1}, __func__, mesh);
}

static int narrow_corners(em_pool *pool, int64_t vertex_count, int64_t triangle_count, const int64_t *corners,
                          em_global (**triangles)[3])
{
    if (vertex_count < 0 || vertex_count > EM_MESH_MAX_VERTICES || triangle_count < 0 ||
        triangle_count > EM_MESH_MAX_TRIANGLES)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "a mesh has up to %d vertices and %d triangles, not %" PRId64 " and %" PRId64,
                       EM_MESH_MAX_VERTICES, EM_MESH_MAX_TRIANGLES, vertex_count, triangle_count);
    TRY(EM_ALLOC(pool, *triangles, triangle_count));
    for (int64_t i = 0; i < 3 * triangle_count; i++) {
        if (corners[i] < 0 || corners[i] >= vertex_count)
            return em_fail(ECHOMOT_ERR_INPUT,
                           "triangle %" PRId64 " uses vertex %" PRId64 ", but the vertices are 0 to %" PRId64,
                           i / 3, corners[i], vertex_count - 1);
        (*triangles)[i / 3][i % 3] = (em_global)corners[i];
    }
    return ECHOMOT_OK;
}

static int add_region(em_soup *soup, int index, const echomot_region *region)
{
    const size_t length = region->name ? strlen(region->name) : 0;
    if (region->number < 0 || region->triangle_count < 0 ||
        (region->triangle_count > 0 && !region->triangles))
        return em_fail(ECHOMOT_ERR_INPUT, "region %d has a negative number or size, or no list of triangles",
                       index);
    if (length >= EM_REGION_NAME_SIZE)
        return em_fail(ECHOMOT_ERR_INPUT, "the name of region %d is longer than %d bytes", index,
                       EM_REGION_NAME_SIZE - 1);
    int32_t label;
    TRY(em_soup_group(soup, (em_group){EM_SURFACE_GROUP, region->number, region->name, length, index},
                      &label));
    TRY(EM_RESERVE(&soup->pool, soup->regions.label, soup->triangle_count + 1));
    for (int64_t i = 0; i < region->triangle_count; i++) {
        const int64_t t = region->triangles[i];
        if (t < 0 || t >= soup->triangle_count)
            return em_fail(ECHOMOT_ERR_INPUT,
                           "region %d holds triangle %" PRId64 ", but the triangles are 0 to %d", index, t,
                           soup->triangle_count - 1);
        TRY(em_soup_unite(soup, label, &soup->regions.label[t]));
    }
    return ECHOMOT_OK;
}

static int from_regions(int64_t vertex_count, const double *xyz, int64_t triangle_count,
                        const int64_t *corners, int region_count, const echomot_region *regions,
                        echomot_mesh **mesh)
{
    em_soup soup = {0};
    em_global(*triangles)[3] = NULL;
    em_mesh *inner = NULL;
    int status = narrow_corners(&soup.pool, vertex_count, triangle_count, corners, &triangles);
    if (status == ECHOMOT_OK)
        status = em_soup_from_arrays((em_global)vertex_count, (const vec3 *)xyz, (em_global)triangle_count,
                                     (const em_global(*)[3])triangles, &soup);
    for (int r = 0; r < region_count && status == ECHOMOT_OK; r++)
        status = add_region(&soup, r, &regions[r]);
    if (status == ECHOMOT_OK)
        status = em_mesh_from_soup(&soup, 0, &inner);
    em_pool_free(&soup.pool);
    return status == ECHOMOT_OK ? wrap(inner, mesh) : status;
}

int echomot_mesh_from_arrays(int64_t vertex_count, const double *xyz, int64_t triangle_count,
                             const int64_t *corners, echomot_mesh **mesh)
{
    if (mesh)
        *mesh = NULL;
    TRY(em_check_given(xyz && corners && mesh, __func__));
    return from_regions(vertex_count, xyz, triangle_count, corners, 0, NULL, mesh);
}

int echomot_mesh_from_regions(int64_t vertex_count, const double *xyz, int64_t triangle_count,
                              const int64_t *corners, int region_count, const echomot_region *regions,
                              echomot_mesh **mesh)
{
    if (mesh)
        *mesh = NULL;
    TRY(em_check_given(xyz && corners && mesh && (regions || region_count <= 0), __func__));
    if (region_count < 0)
        return em_fail(ECHOMOT_ERR_INPUT, "a mesh cannot have %d regions", region_count);
    return from_regions(vertex_count, xyz, triangle_count, corners, region_count, regions, mesh);
}

int echomot_mesh_region_count(const echomot_mesh *mesh)
{
    return mesh ? mesh->mesh->regions.count : 0;
}

static int list_regions(echomot_mesh *mesh, em_pool *scratch)
{
    em_mesh *m = mesh->mesh;
    em_global *counts, **members;
    int64_t **lists;
    TRY(em_regions_list_triangles(&m->regions, m->triangle_count, scratch, &counts, &members));
    TRY(EM_ALLOC(&m->pool, mesh->region_sizes, m->regions.count));
    TRY(EM_ALLOC(&m->pool, lists, m->regions.count));
    for (int32_t r = 0; r < m->regions.count; r++) {
        mesh->region_sizes[r] = counts[r];
        TRY(EM_ALLOC(&m->pool, lists[r], counts[r]));
        for (em_global i = 0; i < counts[r]; i++)
            lists[r][i] = members[r][i];
    }
    mesh->region_triangles = lists;
    return ECHOMOT_OK;
}

int echomot_mesh_region(echomot_mesh *mesh, int index, echomot_region *region)
{
    TRY(em_check_given(mesh && region, __func__));
    const em_regions *regions = &mesh->mesh->regions;
    if (index < 0 || index >= regions->count)
        return em_fail(ECHOMOT_ERR_INPUT, "there is no region of index %d: the mesh has %d", index,
                       regions->count);
    em_pool scratch = {0};
    const int status = mesh->region_triangles ? ECHOMOT_OK : list_regions(mesh, &scratch);
    em_pool_free(&scratch);
    TRY(status);
    *region = (echomot_region){regions->list[index].name, regions->list[index].number,
                               mesh->region_sizes[index], mesh->region_triangles[index]};
    return ECHOMOT_OK;
}

int echomot_result_mesh(const echomot_result *result, echomot_mesh **mesh)
{
    if (mesh)
        *mesh = NULL;
    TRY(em_check_given(result && mesh, __func__));
    em_mesh *inner;
    TRY(em_mesh_copy(result->mesh, &inner));
    return wrap(inner, mesh);
}

int echomot_mesh_sphere(double radius, int divisions, echomot_mesh **mesh)
{
    TRY(em_check_given(mesh, __func__));
    *mesh = NULL;
    em_mesh *inner;
    TRY(em_mesh_sphere(radius, divisions, &inner));
    return wrap(inner, mesh);
}

int echomot_mesh_write(MPI_Comm comm, const echomot_mesh *mesh, const char *path)
{
    TRY(em_check_comm(comm, __func__));
    int rank;
    MPI_Comm_rank(comm, &rank);
    TRY(em_agree(comm, em_check_given(rank > 0 || (mesh && path), __func__)));
    return em_agree(comm, rank == 0 ? em_mesh_write(mesh->mesh, path) : ECHOMOT_OK);
}

int64_t echomot_mesh_vertex_count(const echomot_mesh *mesh)
{
    return mesh ? mesh->mesh->vertex_count : 0;
}

int64_t echomot_mesh_triangle_count(const echomot_mesh *mesh)
{
    return mesh ? mesh->mesh->triangle_count : 0;
}

int echomot_mesh_vertices(const echomot_mesh *mesh, double *xyz)
{
    TRY(em_check_given(mesh && xyz, __func__));
    memcpy(xyz, mesh->mesh->vertices, (size_t)mesh->mesh->vertex_count * sizeof(vec3));
    return ECHOMOT_OK;
}

int echomot_mesh_triangles(const echomot_mesh *mesh, int64_t *corners)
{
    TRY(em_check_given(mesh && corners, __func__));
    for (em_global i = 0; i < 3 * mesh->mesh->triangle_count; i++)
        corners[i] = mesh->mesh->triangles[i / 3][i % 3];
    return ECHOMOT_OK;
}

int echomot_mesh_fact(echomot_mesh *mesh, const char *name, double *value)
{
    TRY(em_check_given(mesh && name && value, __func__));
    const em_mesh *m = mesh->mesh;
    const em_mesh_facts *f = &mesh->facts;
    if (!mesh->measured)
        TRY(em_mesh_measure(m, &mesh->facts));
    mesh->measured = true;
    const struct {
        const char *name;
        double value;
    } facts[] = {
        {"triangles", m->triangle_count},
        {"vertices", m->vertex_count},
        {"edges", f->edges},
        {"unknowns", m->rwg_count},
        {"components", f->components},
        {"closed", f->closed},
        {"genus", f->genus < 0 ? (double)NAN : f->genus},
        {"boundary_edges", f->boundary_edges},
        {"junction_edges", f->junction_edges},
        {"solid_triangles", f->solid_triangles},
        {"area", f->area},
        {"volume", f->volume},
        {"min_x", m->low.x},
        {"min_y", m->low.y},
        {"min_z", m->low.z},
        {"max_x", m->high.x},
        {"max_y", m->high.y},
        {"max_z", m->high.z},
        {"min_edge", f->min_edge},
        {"mean_edge", f->mean_edge},
        {"max_edge", f->max_edge},
        {"min_angle", f->min_angle},
        {"min_quality", f->min_quality},
        {"mean_quality", f->mean_quality},
        {"min_wavelength", f->min_wavelength},
        {"max_frequency", VACUUM_LIGHT_SPEED / f->min_wavelength},
    };
    for (size_t i = 0; i < sizeof facts / sizeof *facts; i++)
        if (strcmp(name, facts[i].name) == 0) {
            *value = facts[i].value;
            return ECHOMOT_OK;
        }
    return em_fail(ECHOMOT_ERR_INPUT, "a mesh has no figure called '%.80s'", name);
}

void echomot_mesh_destroy(echomot_mesh **mesh)
{
    if (!mesh || !*mesh)
        return;
    em_mesh *inner = (*mesh)->mesh; /* the handle itself is allocated in this mesh's pool */
    em_mesh_destroy(&inner);
    *mesh = NULL;
}

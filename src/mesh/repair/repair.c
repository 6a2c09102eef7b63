#include "mesh/repair/repair.h"

#include "base/log.h"
#include "mesh/edges.h"

int em_soup_from_arrays(em_global vertex_count, const vec3 *vertices, em_global triangle_count,
                        const em_global (*triangles)[3], em_soup *soup)
{
    for (em_global v = 0; v < vertex_count; v++)
        TRY(em_soup_add_vertex(soup, vertices[v]));
    for (em_global t = 0; t < triangle_count; t++)
        TRY(em_soup_add_triangle(soup, triangles[t][0], triangles[t][1], triangles[t][2]));
    return ECHOMOT_OK;
}

static void report(const em_topology *found)
{
    if (found->cavity_triangles > 0)
        em_log("mesh: %d triangles are the wall of a closed cavity, which only a source within it can excite",
               found->cavity_triangles);
    if (found->overlap)
        em_warn(
            "mesh: bodies overlap without sharing edges where they meet, so the current there is inexact; "
            "unite them before meshing");
    if (found->one_sided > 0)
        em_warn("mesh: a surface of %d triangles is one-sided, so it is treated as open", found->one_sided);
    if (found->doubled > 0)
        em_warn("mesh: %d triangles lie back to back and enclose no volume; keep one of the two sheets",
                found->doubled);
    if (found->buried > 0)
        em_warn("mesh: at least %d triangles lie inside a closed body, where no field reaches them; the "
                "solver is quicker without them",
                found->buried);
}

/* Fills `plain` with an oriented soup as version 0.1.0 had it: no regions, no curved edges, and cavities
 * wound outward. */
static int copy_plain(const em_soup *soup, const bool *on_cavity, em_soup *plain)
{
    TRY(em_soup_from_arrays(soup->vertex_count, soup->vertices, soup->triangle_count,
                            (const em_global(*)[3])soup->triangles, plain));
    for (em_global t = 0; t < soup->triangle_count; t++)
        if (on_cavity[t])
            em_soup_reverse_triangle(plain, t);
    return EM_ALLOC(&plain->pool, plain->bounds_solid, plain->triangle_count);
}

static int find_plain_checksum(const em_soup *soup, const bool *on_cavity, double max_edge,
                               uint64_t *checksum)
{
    em_soup plain = {0};
    em_mesh *mesh = NULL;
    bool curved;
    FILE *log = em_log_stream();
    em_log_to(NULL);
    int status = copy_plain(soup, on_cavity, &plain);
    if (status == ECHOMOT_OK)
        status = em_soup_refine(&plain, max_edge, 1, &curved);
    if (status == ECHOMOT_OK)
        status = em_mesh_assemble(&plain, &mesh);
    if (status == ECHOMOT_OK)
        *checksum = em_mesh_checksum(mesh);
    em_log_to(log);
    em_mesh_destroy(&mesh);
    em_pool_free(&plain.pool);
    return status;
}

static bool has_borders(const em_soup *soup)
{
    for (em_global t = 1; t < soup->triangle_count; t++)
        if (em_soup_label_of(soup, t) != em_soup_label_of(soup, 0))
            return true;
    return false;
}

/*
 * The parts that a refinement cuts each edge into. If max_edge sets the size of all triangles, it is
 * shortened instead, which can meet a factor that is no whole number.
 */
static int parts_for(const em_soup *soup, double refinement, double *max_edge)
{
    enum { FEWEST_PARTS = 3, MOST_PARTS = 100000 };
    if (!(refinement > 1))
        return 1;
    bool all_long = *max_edge > 0;
    for (em_global side = 0; all_long && side < 3 * soup->triangle_count; side++)
        all_long = em_side_length(soup, side) >= FEWEST_PARTS * *max_edge;
    if (!all_long)
        return (int)ceil(fmin(refinement, MOST_PARTS));
    *max_edge /= refinement;
    return 1;
}

int em_finer_mesh_from_soup(em_soup *soup, double max_edge, double refinement, em_mesh **mesh)
{
    *mesh = NULL;
    em_topology topology;
    uint64_t plain = 0;
    bool curved;
    TRY(em_soup_clean(soup));
    TRY(em_soup_orient(soup, &topology));
    const bool differs = topology.cavity_triangles > 0 || (soup->curved_count > 0 && max_edge > 0);
    if (!(refinement > 1) && (differs || (max_edge > 0 && has_borders(soup))))
        TRY(find_plain_checksum(soup, topology.on_cavity, max_edge, &plain));
    const int parts = parts_for(soup, refinement, &max_edge);
    TRY(em_soup_refine(soup, max_edge, parts, &curved));
    /* The two walls of a thin shell may cut each other while they are flat, and not once they are curved. */
    if (curved)
        TRY(em_soup_orient(soup, &topology));
    report(&topology);
    TRY(em_mesh_assemble(soup, mesh));
    (*mesh)->plain_checksum = differs || (plain && plain != em_mesh_checksum(*mesh)) ? plain : 0;
    return ECHOMOT_OK;
}

int em_mesh_from_soup(em_soup *soup, double max_edge, em_mesh **mesh)
{
    return em_finer_mesh_from_soup(soup, max_edge, 1, mesh);
}

int em_mesh_from_arrays(em_global vertex_count, const vec3 *vertices, em_global triangle_count,
                        const em_global (*triangles)[3], em_mesh **mesh)
{
    *mesh = NULL;
    em_soup soup = {0};
    int status = em_soup_from_arrays(vertex_count, vertices, triangle_count, triangles, &soup);
    if (status == ECHOMOT_OK)
        status = em_mesh_from_soup(&soup, 0, mesh);
    em_pool_free(&soup.pool);
    return status;
}

/* The mesh is sound and oriented, so it needs no repair. */
static int refine_copy(const em_mesh *mesh, double refinement, em_soup *soup, em_mesh **finer)
{
    double max_edge = 0;
    bool curved;
    TRY(em_soup_from_arrays(mesh->vertex_count, mesh->vertices, mesh->triangle_count,
                            (const em_global(*)[3])mesh->triangles, soup));
    TRY(em_regions_copy(&mesh->regions, mesh->triangle_count, &soup->pool, &soup->regions));
    soup->bounds_solid = mesh->bounds_solid; /* only read */
    TRY(em_soup_refine(soup, 0, parts_for(soup, refinement, &max_edge), &curved));
    return em_mesh_assemble(soup, finer);
}

int em_mesh_refine(const em_mesh *mesh, double refinement, em_mesh **finer)
{
    *finer = NULL;
    em_soup soup = {0};
    const int status = refine_copy(mesh, refinement, &soup, finer);
    em_pool_free(&soup.pool);
    return status;
}

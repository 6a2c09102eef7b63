#include "mesh/repair/repair.h"

int em_mesh_from_soup(em_soup *soup, double max_edge, em_mesh **mesh)
{
    *mesh = NULL;
    TRY(em_soup_clean(soup));
    TRY(em_soup_orient(soup));
    if (max_edge > 0)
        TRY(em_soup_refine(soup, max_edge));
    return em_mesh_assemble(soup, mesh);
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

#include "model/body.h"

#include "base/log.h"
#include "mesh/repair/repair.h"
#include "model/gaps.h"
#include "model/ground.h"
#include "model/impedance.h"

#include <string.h>

static int copy_vertices(em_global count, const vec3 *vertices, em_soup *soup)
{
    TRY(EM_ALLOC(&soup->pool, soup->vertices, count));
    memcpy(soup->vertices, vertices, (size_t)count * sizeof *vertices);
    soup->vertex_count = count;
    return ECHOMOT_OK;
}

static int copy_mesh(const em_mesh *mesh, em_soup *soup)
{
    TRY(copy_vertices(mesh->vertex_count, mesh->vertices, soup));
    TRY(EM_ALLOC(&soup->pool, soup->triangles, mesh->triangle_count));
    memcpy(soup->triangles, mesh->triangles, (size_t)mesh->triangle_count * sizeof *mesh->triangles);
    soup->triangle_count = mesh->triangle_count;
    return em_regions_copy(&mesh->regions, mesh->triangle_count, &soup->pool, &soup->regions);
}

/*
 * A sheet lets the field through, and an image may close a body. So the solids are found anew, among the
 * perfect conductors and their images.
 */
static int find_solids(const int *sheet, double ground, em_soup *soup, em_soup *perfect)
{
    TRY(EM_ALLOC(&soup->pool, soup->bounds_solid, soup->triangle_count));
    TRY(copy_vertices(soup->vertex_count, soup->vertices, perfect));
    for (em_global t = 0; t < soup->triangle_count; t++)
        if (sheet[t] < 0)
            TRY(em_soup_add_triangle(perfect, soup->triangles[t][0], soup->triangles[t][1],
                                     soup->triangles[t][2]));
    if (perfect->triangle_count == 0)
        return ECHOMOT_OK;
    if (!isnan(ground))
        TRY(em_ground_add_image(perfect, ground));
    em_topology topology;
    FILE *log = em_log_stream();
    em_log_to(NULL);
    const int status = em_soup_orient(perfect, &topology);
    em_log_to(log);
    TRY(status);
    for (em_global t = 0, p = 0; t < soup->triangle_count; t++)
        if (sheet[t] < 0) {
            memcpy(soup->triangles[t], perfect->triangles[p], sizeof *soup->triangles);
            soup->bounds_solid[t] = perfect->bounds_solid[p++];
        }
    return ECHOMOT_OK;
}

static int make(const em_case *spec, const em_mesh *mesh, em_soup *soup, em_soup *perfect, em_mesh **body)
{
    TRY(copy_mesh(mesh, soup));
    if (!isnan(spec->ground))
        TRY(em_ground_settle(soup, spec->ground));
    int *sheet;
    TRY(EM_ALLOC(&soup->pool, sheet, soup->triangle_count));
    TRY(em_sheets_assign(spec, &(em_mesh){.triangle_count = soup->triangle_count, .regions = soup->regions},
                         sheet));
    TRY(find_solids(sheet, spec->ground, soup, perfect));
    TRY(em_mesh_assemble(soup, body));
    (*body)->cad_checksum = mesh->cad_checksum;
    if (!isnan(spec->ground))
        TRY(em_ground_connect(*body, spec->ground));
    return em_gaps_find(spec, *body);
}

int em_body_create(const em_case *spec, const em_mesh *mesh, em_mesh **body)
{
    em_soup soup = {0}, perfect = {0};
    *body = NULL;
    const int status = make(spec, mesh, &soup, &perfect, body);
    em_pool_free(&soup.pool);
    em_pool_free(&perfect.pool);
    if (status != ECHOMOT_OK)
        em_mesh_destroy(body);
    return status;
}

#include "model/ground.h"

#include <string.h>

/* Of the body's size and height: coordinates in single precision are this near to what was meant. */
static const double ROUNDING = 1e-6;

static int drop_unused_vertices(em_soup *soup)
{
    em_global *target;
    TRY(EM_ALLOC(&soup->pool, target, soup->vertex_count));
    memset(target, -1, (size_t)soup->vertex_count * sizeof *target);
    for (em_global i = 0; i < 3 * soup->triangle_count; i++)
        target[soup->triangles[i / 3][i % 3]] = soup->triangles[i / 3][i % 3];
    em_soup_merge(soup, target);
    em_pool_release(&soup->pool, target);
    return ECHOMOT_OK;
}

int em_ground_settle(em_soup *soup, double ground)
{
    const em_box box = em_soup_box(soup);
    const double size = vec3_distance(box.low, box.high),
                 slack = ROUNDING * fmin(size + fabs(ground), 100 * size);
    if (box.low.z < ground - slack)
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "the body goes %s the ground: it reaches down to z = %.9g m, and ground.z is %.9g. Cut it off "
            "there, or lower the ground",
            box.high.z > ground ? "through" : "below", box.low.z, ground);
    for (vec3 *v = soup->vertices; v < soup->vertices + soup->vertex_count; v++)
        v->z = v->z <= ground + slack ? ground : v->z;
    em_global kept = 0;
    for (em_global t = 0; t < soup->triangle_count; t++)
        if (em_soup_triangle_box(soup, t).high.z > ground)
            em_soup_move_triangle(soup, t, kept++);
    if (kept == 0)
        return em_fail(ECHOMOT_ERR_INPUT, "the whole mesh lies in the ground plane, at z = %g", ground);
    em_log_change("dropped", soup->triangle_count - kept, "triangle that lies in the ground",
                  "triangles that lie in the ground");
    soup->triangle_count = kept;
    return drop_unused_vertices(soup);
}

int em_ground_add_image(em_soup *soup, double ground)
{
    const em_global vertices = soup->vertex_count, triangles = soup->triangle_count;
    em_global *image;
    TRY(EM_ALLOC(&soup->pool, image, vertices));
    for (em_global v = 0; v < vertices; v++) {
        image[v] = soup->vertices[v].z == ground ? v : soup->vertex_count;
        if (image[v] != v)
            TRY(em_soup_add_vertex(soup, em_mirrored(soup->vertices[v], ground)));
    }
    for (em_global t = 0; t < triangles; t++) {
        const em_global *corner = soup->triangles[t];
        TRY(em_soup_add_triangle(soup, image[corner[0]], image[corner[2]], image[corner[1]]));
    }
    em_pool_release(&soup->pool, image);
    return ECHOMOT_OK;
}

static bool stands_on(const em_mesh *mesh, em_global side, double ground)
{
    const em_global *corner = mesh->triangles[side / 3];
    return mesh->vertices[corner[(side + 1) % 3]].z == ground &&
           mesh->vertices[corner[(side + 2) % 3]].z == ground;
}

/* An edge's functions lead from one of its sides to the next, and the new one leads on from the last. */
int em_ground_connect(em_mesh *mesh, double ground)
{
    bool *leads_on;
    TRY(EM_ALLOC(&mesh->pool, leads_on, 3 * mesh->triangle_count));
    for (em_global f = 0; f < mesh->rwg_count; f++)
        leads_on[mesh->rwg[f].plus] = true;
    for (em_global side = 0; side < 3 * mesh->triangle_count; side++)
        if (!leads_on[side] && stands_on(mesh, side, ground)) {
            TRY(EM_RESERVE(&mesh->pool, mesh->rwg, mesh->rwg_count + 1));
            mesh->rwg[mesh->rwg_count++] = (em_rwg){side, EM_GROUND};
        }
    em_pool_release(&mesh->pool, leads_on);
    mesh->has_ground = true;
    mesh->ground = ground;
    return ECHOMOT_OK;
}

static int mirror(em_mesh *m)
{
    em_soup soup = {m->pool,     m->vertex_count, m->triangle_count,
                    m->vertices, m->triangles,    .bounds_solid = NULL};
    const int status = em_ground_add_image(&soup, m->ground);
    m->pool = soup.pool;
    TRY(status);
    m->images = m->triangle_count;
    m->vertex_count = soup.vertex_count, m->vertices = soup.vertices;
    m->triangle_count = soup.triangle_count, m->triangles = soup.triangles;
    m->regions = (em_regions){0};
    m->low.z = 2 * m->ground - m->high.z;
    TRY(EM_RESERVE(&m->pool, m->bounds_solid, m->triangle_count));
    memcpy(m->bounds_solid + m->images, m->bounds_solid, (size_t)m->images * sizeof *m->bounds_solid);
    for (em_rwg *f = m->rwg; f < m->rwg + m->rwg_count; f++)
        f->minus = f->minus == EM_GROUND ? em_mesh_image_side(m, f->plus) : f->minus;
    return ECHOMOT_OK;
}

int em_ground_mirror(const em_mesh *mesh, em_mesh **mirrored)
{
    TRY(em_mesh_copy(mesh, mirrored));
    const int status = mirror(*mirrored);
    if (status != ECHOMOT_OK)
        em_mesh_destroy(mirrored);
    return status;
}

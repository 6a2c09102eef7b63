#include "mesh/edges.h"
#include "mesh/repair.h"
#include "mesh/sets.h"

/* Face 2 t is the front of triangle t and face 2 t + 1 its back. Faces that meet at an edge form a shell. */
static int orient(em_soup *soup, em_pool *pool, bool *bounds_solid)
{
    em_edges edges;
    em_global *shell;
    double *volume;
    bool *open;
    TRY(em_edges_find(soup, pool, &edges));
    TRY(em_sets_create(pool, 2 * soup->triangle_count, &shell));
    TRY(EM_ALLOC(pool, volume, 2 * soup->triangle_count));
    TRY(EM_ALLOC(pool, open, 2 * soup->triangle_count));
    for (em_global e = 0; e < edges.count; e++) {
        if (em_edge_degree(&edges, e) != 2)
            continue;
        const em_global a = edges.sides[edges.start[e]], b = edges.sides[edges.start[e] + 1];
        const int crossed = em_side_tail(soup, a) == em_side_tail(soup, b);
        em_sets_join(shell, 2 * (a / 3), 2 * (b / 3) + crossed);
        em_sets_join(shell, 2 * (a / 3) + 1, 2 * (b / 3) + !crossed);
    }
    for (em_global face = 0; face < 2 * soup->triangle_count; face++) {
        const em_global *corners = soup->triangles[face / 2], s = em_sets_find(shell, face);
        volume[s] += (face % 2 ? -1 : 1) *
                     vec3_dot(soup->vertices[corners[0]], em_area_vector(soup->vertices, corners));
        for (int k = 0; k < 3; k++)
            open[s] |= em_edge_degree(&edges, edges.edge_of[face / 2 * 3 + k]) != 2;
    }
    for (em_global t = 0; t < soup->triangle_count; t++) {
        const em_global front = em_sets_find(shell, 2 * t), back = em_sets_find(shell, 2 * t + 1);
        bounds_solid[t] = !open[front] && front != back;
        if (bounds_solid[t] ? volume[front] < 0 : back < front) {
            const em_global second = soup->triangles[t][1];
            soup->triangles[t][1] = soup->triangles[t][2];
            soup->triangles[t][2] = second;
        }
    }
    return ECHOMOT_OK;
}

int em_soup_orient(em_soup *soup, bool *bounds_solid)
{
    em_pool pool = {0};
    const int status = orient(soup, &pool, bounds_solid);
    em_pool_free(&pool);
    return status;
}

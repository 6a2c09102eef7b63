#include "mesh/soup.h"

int em_soup_add_vertex(em_soup *soup, vec3 position)
{
    if (soup->vertex_count == EM_MESH_MAX_VERTICES)
        return em_fail(ECHOMOT_ERR_INPUT, "more than %d vertices, which is the limit", EM_MESH_MAX_VERTICES);
    TRY(EM_RESERVE(&soup->pool, soup->vertices, soup->vertex_count + 1));
    soup->vertices[soup->vertex_count++] = position;
    return ECHOMOT_OK;
}

int em_soup_add_triangle(em_soup *soup, em_global a, em_global b, em_global c)
{
    if (soup->triangle_count == EM_MESH_MAX_TRIANGLES)
        return em_fail(ECHOMOT_ERR_INPUT, "more than %d triangles, which is the limit",
                       EM_MESH_MAX_TRIANGLES);
    TRY(EM_RESERVE(&soup->pool, soup->triangles, soup->triangle_count + 1));
    em_global *corners = soup->triangles[soup->triangle_count++];
    corners[0] = a;
    corners[1] = b;
    corners[2] = c;
    return ECHOMOT_OK;
}

void em_soup_box(const em_soup *soup, vec3 *low, vec3 *high)
{
    *low = *high = soup->vertices[soup->triangles[0][0]];
    for (em_global t = 0; t < soup->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            em_box_include(low, high, soup->vertices[soup->triangles[t][k]]);
}

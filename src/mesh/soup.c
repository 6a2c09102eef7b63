#include "mesh/soup.h"

#include "base/log.h"

#include <inttypes.h>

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
    if (soup->regions.label) {
        TRY(EM_RESERVE(&soup->pool, soup->regions.label, soup->triangle_count + 1));
        soup->regions.label[soup->triangle_count] = 0;
    }
    em_global *corners = soup->triangles[soup->triangle_count++];
    corners[0] = a;
    corners[1] = b;
    corners[2] = c;
    return ECHOMOT_OK;
}

void em_soup_move_triangle(em_soup *soup, em_global from, em_global to)
{
    for (int k = 0; k < 3; k++)
        soup->triangles[to][k] = soup->triangles[from][k];
    if (soup->regions.label)
        soup->regions.label[to] = soup->regions.label[from];
}

int em_soup_label(em_soup *soup, em_global first, int32_t label)
{
    if (label == 0 && !soup->regions.label)
        return ECHOMOT_OK;
    TRY(EM_RESERVE(&soup->pool, soup->regions.label, soup->triangle_count + 1));
    for (em_global t = first; t < soup->triangle_count; t++)
        soup->regions.label[t] = label;
    return ECHOMOT_OK;
}

int em_soup_group(em_soup *soup, em_group group, int32_t *label)
{
    return em_labels_of_group(&soup->labels, &soup->pool, &soup->regions, group, label);
}

int em_soup_unite(em_soup *soup, int32_t other, int32_t *label)
{
    return em_labels_unite(&soup->labels, &soup->pool, &soup->regions, other, label);
}

void em_soup_reverse_triangle(em_soup *soup, em_global triangle)
{
    const em_global second = soup->triangles[triangle][1];
    soup->triangles[triangle][1] = soup->triangles[triangle][2];
    soup->triangles[triangle][2] = second;
}

void em_soup_merge(em_soup *soup, em_global *target)
{
    em_global kept = 0;
    for (em_global v = 0; v < soup->vertex_count; v++) {
        if (target[v] == v) {
            soup->vertices[kept] = soup->vertices[v];
            target[v] = kept++;
        } else if (target[v] >= 0) {
            target[v] = target[target[v]];
        }
    }
    soup->vertex_count = kept;
    for (em_global t = 0; t < soup->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            soup->triangles[t][k] = target[soup->triangles[t][k]];
    for (size_t e = 0; e < soup->curved_count; e++)
        for (em_global *end = soup->curved[e].ends; end < soup->curved[e].ends + 2; end++)
            *end = *end < 0 ? -1 : target[*end];
}

vec3 em_soup_centre(const em_soup *soup, em_global triangle)
{
    const em_global *c = soup->triangles[triangle];
    return vec3_scale(1.0 / 3,
                      vec3_add(vec3_add(soup->vertices[c[0]], soup->vertices[c[1]]), soup->vertices[c[2]]));
}

em_box em_soup_triangle_box(const em_soup *soup, em_global triangle)
{
    em_box box = em_box_empty();
    for (int k = 0; k < 3; k++)
        em_box_include(&box, em_box_around(soup->vertices[soup->triangles[triangle][k]], 0));
    return box;
}

em_box em_soup_box(const em_soup *soup)
{
    em_box box = em_box_empty();
    for (em_global t = 0; t < soup->triangle_count; t++)
        em_box_include(&box, em_soup_triangle_box(soup, t));
    return box;
}

void em_log_change(const char *action, int64_t count, const char *one, const char *many)
{
    if (count > 0)
        em_log("mesh: %s %" PRId64 " %s", action, count, count == 1 ? one : many);
}

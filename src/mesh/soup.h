/* A soup: vertices and triangles as a file gives them, before and during repair. */
#ifndef EM_SOUP_H
#define EM_SOUP_H

#include "mesh/mesh.h"

/** Starts as {0}. The arrays grow, so pointers into them do not survive an addition. */
typedef struct {
    em_pool pool;
    em_global vertex_count, triangle_count;
    vec3 *vertices;
    em_global (*triangles)[3];
} em_soup;

int em_soup_add_vertex(em_soup *soup, vec3 position);

/** The corners need not exist yet. */
int em_soup_add_triangle(em_soup *soup, em_global a, em_global b, em_global c);

/** Takes the soup's arrays as they are, orients the triangles and finds the RWG functions. */
int em_mesh_from_soup(em_soup *soup, em_mesh **mesh);

/** Twice the triangle's area times its normal. */
static inline vec3 em_area_vector(const vec3 *vertices, const em_global corners[3])
{
    const vec3 a = vertices[corners[0]];
    return vec3_cross(vec3_sub(vertices[corners[1]], a), vec3_sub(vertices[corners[2]], a));
}

/** Widens the box from `low` to `high` to hold `point`. */
static inline void em_box_include(vec3 *low, vec3 *high, vec3 point)
{
    for (int d = 0; d < 3; d++) {
        low->at[d] = point.at[d] < low->at[d] ? point.at[d] : low->at[d];
        high->at[d] = point.at[d] > high->at[d] ? point.at[d] : high->at[d];
    }
}

/** The bounding box of the triangles, of which there must be one. */
void em_soup_box(const em_soup *soup, vec3 *low, vec3 *high);

#endif

/* A triangle soup: vertices and triangles as a file gives them, before and during repair. */
#ifndef EM_SOUP_H
#define EM_SOUP_H

#include "mesh/boxes.h"
#include "mesh/labels.h"
#include "mesh/mesh.h"

/** An edge of a second-order element: the parabola through its ends and its mid-side node. */
typedef struct {
    em_global ends[2]; /* -1 once a vertex has been dropped */
    vec3 bulge;        /* from the middle of the chord to the mid-side node */
} em_curved_edge;

/** Starts as {0}. The arrays grow, so pointers into them do not survive an addition. */
typedef struct {
    em_pool pool;
    em_global vertex_count, triangle_count;
    vec3 *vertices;
    em_global (*triangles)[3];
    bool *bounds_solid; /* by triangle, once they are oriented */
    em_regions regions; /* if `label` is not NULL, adding and moving triangles keep it in step */
    em_labels labels;
    size_t curved_count;
    em_curved_edge *curved; /* may repeat; edges that are not listed are straight */
} em_soup;

int em_soup_add_vertex(em_soup *soup, vec3 position);

/** The corners need not exist yet. */
int em_soup_add_triangle(em_soup *soup, em_global a, em_global b, em_global c);

void em_soup_move_triangle(em_soup *soup, em_global from, em_global to);

/** Puts the triangles from `first` on in the regions of `label`. */
int em_soup_label(em_soup *soup, em_global first, int32_t label);

static inline int32_t em_soup_label_of(const em_soup *soup, em_global triangle)
{
    return soup->regions.label ? soup->regions.label[triangle] : 0;
}

/** See labels.h. */
int em_soup_group(em_soup *soup, em_group group, int32_t *label);
int em_soup_unite(em_soup *soup, int32_t other, int32_t *label);

/** Reverses the triangle's winding. Doing so twice restores the order of its corners. */
void em_soup_reverse_triangle(em_soup *soup, em_global triangle);

/**
 * Merges and drops vertices. Vertex v stays if target[v] is v, is replaced by vertex target[v] if that is an
 * earlier one, and is dropped if it is -1. Those that stay keep their order. `target` is overwritten.
 */
void em_soup_merge(em_soup *soup, em_global *target);

/** Copies a repaired and oriented soup into a mesh, and numbers its RWG functions. */
int em_mesh_assemble(em_soup *soup, em_mesh **mesh);

/** Twice the triangle's area times its normal. */
static inline vec3 em_area_vector(const vec3 *vertices, const em_global corners[3])
{
    const vec3 a = vertices[corners[0]];
    return vec3_cross(vec3_sub(vertices[corners[1]], a), vec3_sub(vertices[corners[2]], a));
}

vec3 em_soup_centre(const em_soup *soup, em_global triangle);
em_box em_soup_triangle_box(const em_soup *soup, em_global triangle);

/** The bounding box of the triangles. */
em_box em_soup_box(const em_soup *soup);

/** Logs "mesh: `action` `count` `one`", or `many` for a count above 1, and nothing for 0. */
void em_log_change(const char *action, int64_t count, const char *one, const char *many);

#endif

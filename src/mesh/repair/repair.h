/* From a triangle soup to a mesh: cleaning, orientation and refinement. Each step logs what it changes. */
#ifndef EM_REPAIR_H
#define EM_REPAIR_H

#include "mesh/soup.h"

/** Repairs the soup, splits edges longer than `max_edge` unless that is 0, and finds the RWG functions. */
int em_mesh_from_soup(em_soup *soup, double max_edge, em_mesh **mesh);

/** The same, and then makes all edges at least about `refinement` times shorter. */
int em_finer_mesh_from_soup(em_soup *soup, double max_edge, double refinement, em_mesh **mesh);

/** Cuts every edge into `refinement` parts, rounded up. It keeps the regions, but no ground and no gaps. */
int em_mesh_refine(const em_mesh *mesh, double refinement, em_mesh **finer);

/** Adds the vertices and triangles to an empty soup. */
int em_soup_from_arrays(em_global vertex_count, const vec3 *vertices, em_global triangle_count,
                        const em_global (*triangles)[3], em_soup *soup);

/* ---- Its steps, in their order. ---- */

/**
 * Checks the soup, welds it, and drops unused vertices, triangles that are repeated or have no area, and
 * empty regions. What needs no repair keeps its order.
 */
int em_soup_clean(em_soup *soup);

/** What orientation finds. The counts are of triangles. */
typedef struct {
    bool *on_cavity; /* by triangle, in the soup's pool: it is part of the wall of a cavity */
    em_global cavity_triangles;
    em_global buried;             /* with metal on both faces */
    em_global one_sided, doubled; /* on a surface that cannot be oriented; back to back with others */
    bool overlap;                 /* a component is partly inside another */
} em_topology;

/** Winds triangles to face the air, or like their neighbours if both faces do, and sets `bounds_solid`. */
int em_soup_orient(em_soup *soup, em_topology *topology);

/**
 * Adds vertices on the surface until no edge is longer than `max_edge`, unless that is 0, and then cuts every
 * edge into `parts`. Sets `curved` if it followed curved edges, which changes the shape, and warns if there
 * are some that it did not follow.
 */
int em_soup_refine(em_soup *soup, double max_edge, int parts, bool *curved);

/* ---- Parts of those steps. They take their scratch memory from `pool`. ---- */

/** The first merges equal vertices; the second, nearly equal ones on the two sides of a crack. */
int em_soup_weld_equal(em_soup *soup, em_pool *pool);
int em_soup_weld_near(em_soup *soup, em_pool *pool);

/**
 * Cuts each triangle into parts^2 that are similar to it. `origin` holds a number for each triangle, and is
 * replaced by a list in which the parts have their triangle's.
 */
int em_soup_subdivide(em_soup *soup, em_pool *pool, int parts, em_global **origin);

/** Warns of T-junctions: boundary vertices that lie on a triangle without being one of its corners. */
int em_soup_check_seams(em_soup *soup, em_pool *pool);

/** Drops triangles that have no area. With `mend`, it closes the cracks that they leave. */
int em_soup_drop_flat(em_soup *soup, em_pool *pool, bool mend, em_global *dropped);

/**
 * Finds cavities and buried triangles, and clears `bounds_solid` on those. Each component must be wound
 * outward. By triangle, `component` is its component's first triangle, and `enclosed` whether it is within
 * that solid.
 */
int em_soup_find_nesting(em_soup *soup, em_pool *pool, const em_global *component, const bool *enclosed,
                         em_topology *topology);

#endif

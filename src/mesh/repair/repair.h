/* From a triangle soup to a mesh: cleaning, orientation and refinement. Each step logs what it changes. */
#ifndef EM_REPAIR_H
#define EM_REPAIR_H

#include "mesh/soup.h"

/** Repairs the soup, splits edges longer than `max_edge` unless that is 0, and finds the RWG functions. */
int em_mesh_from_soup(em_soup *soup, double max_edge, em_mesh **mesh);

/* ---- Its steps, in their order. ---- */

/**
 * Checks the soup, welds it, and drops unused vertices and triangles that are repeated or have no area. What
 * needs no repair keeps its order.
 */
int em_soup_clean(em_soup *soup);

/**
 * Winds the triangles outward, or like their neighbours where there is no outside, and sets `bounds_solid`.
 */
int em_soup_orient(em_soup *soup);

/** Adds vertices on the surface until no edge is longer than `max_edge`. */
int em_soup_refine(em_soup *soup, double max_edge);

/* ---- Parts of those steps. They take their scratch memory from `pool`. ---- */

/** The first merges equal vertices; the second, nearly equal ones on the two sides of a crack. */
int em_soup_weld_equal(em_soup *soup, em_pool *pool);
int em_soup_weld_near(em_soup *soup, em_pool *pool);

/** Warns of T-junctions: boundary vertices that lie on a triangle without being one of its corners. */
int em_soup_check_seams(em_soup *soup, em_pool *pool);

/** Drops triangles that have no area. With `mend`, it closes the cracks that they leave. */
int em_soup_drop_flat(em_soup *soup, em_pool *pool, bool mend, em_global *dropped);

/**
 * Clears `bounds_solid` on components within another's solid. `component` names each by its first triangle.
 */
int em_soup_find_buried(em_soup *soup, em_pool *pool, const em_global *component, em_global *buried);

#endif

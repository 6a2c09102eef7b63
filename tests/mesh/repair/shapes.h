/* Soups for the mesh tests, and checks that every mesh must pass. */
#ifndef TESTS_MESH_SHAPES_H
#define TESTS_MESH_SHAPES_H

#include "mesh/repair/repair.h"
#include "support/check.h"

/** These add triangles that share no vertices, as in an STL file. */
void add_triangle(em_soup *soup, vec3 a, vec3 b, vec3 c);
void add_quad(em_soup *soup, vec3 a, vec3 b, vec3 c, vec3 d);
void add_box(em_soup *soup, vec3 low, vec3 high);
void add_sphere(em_soup *soup, vec3 centre, double radius, int divisions);

/** Flips about half of the triangles, then turns and moves the whole. */
void scramble(em_soup *soup, uint64_t *seed);

/** Repairs and empties the soup, checks the mesh's RWG functions and measures it. */
em_mesh *finish(em_soup *soup, double max_edge, em_mesh_facts *facts);

/** Whether the log of the latest finish() holds `text`. The empty text asks whether it holds anything. */
bool logged(const char *text);

#endif

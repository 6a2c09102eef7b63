/* A body over a perfectly conducting ground plane, and its image; doc/theory.md, "The ground". Not
 * collective. */
#ifndef EM_GROUND_H
#define EM_GROUND_H

#include "mesh/soup.h"

/**
 * Puts the vertices that are within rounding of the ground on it, and drops the triangles that lie in it.
 * Refuses a body that goes through it.
 */
int em_ground_settle(em_soup *soup, double ground);

/** Appends the soup's mirror image, which shares the vertices on the ground: triangle t + count mirrors t. */
int em_ground_add_image(em_soup *soup, double ground);

/** Gives a settled mesh its ground, and a half RWG function on each edge that stands on it. */
int em_ground_connect(em_mesh *mesh, double ground);

/**
 * The mesh that is solved: the body and its image, with the body's own RWG functions. Each function also
 * stands for its image, and one that flows into the ground goes on into the image.
 */
int em_ground_mirror(const em_mesh *mesh, em_mesh **mirrored);

#endif

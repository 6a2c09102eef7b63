/* Pieces of output that several formats' writers share. */
#ifndef EM_PUT_H
#define EM_PUT_H

#include "mesh/mesh.h"

#include <stdio.h>

void em_put_little_endian(FILE *file, uint64_t bits, int bytes);

/** Three little-endian numbers, in single or double precision. */
void em_put_binary_point(FILE *file, vec3 point, bool single);

/** A line for each vertex: `prefix`, then coordinates that read back exactly. */
void em_put_vertices(const em_mesh *mesh, const char *prefix, FILE *file);

/** Ends a line with a triangle's vertices, counted from `first`, each at least `width` columns wide. */
void em_put_corners(const em_global corners[3], int first, int width, FILE *file);

/**
 * Whether the mesh keeps its shape if `rounded` is applied to each coordinate. No vertex may move by more
 * than 1e-6 of the mesh's diagonal, or 1e-3 of the least height of a triangle that it belongs to.
 */
bool em_survives_rounding(const em_mesh *mesh, double rounded(double));

#endif

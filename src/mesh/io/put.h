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

/** A region's name, or else its number, with '_' for each of the `banned` characters. */
void em_put_region_name(const em_region *region, const char *banned, FILE *file);

/** The memberships of a triangle's label, and their number. */
int32_t em_regions_of(const em_mesh *mesh, em_global triangle, const em_membership **first);

/**
 * For a format in which regions cannot overlap. Allocates `choice`, by label, and fills it with the smallest
 * of the label's regions, or -1. Warns if that loses anything.
 */
int em_choose_regions(const em_mesh *mesh, const char *format, em_pool *pool, int32_t **choice);

#endif

/* How long the edges of a CAD model's mesh are to be, from place to place. doc/meshes.md gives the rules. */
#ifndef EM_SIZES_H
#define EM_SIZES_H

#include "mesh/soup.h"

#include <stdio.h>

enum { EM_SIZE_LEVELS = 64 };

/** Lengths are in metres. The size is `largest`, but near the points of each level it is that level's. */
typedef struct {
    double largest;
    double extent; /* the diagonal of the largest connected part */
    struct {
        vec3 *points;
        size_t count;
    } levels[EM_SIZE_LEVELS];
} em_sizes;

/**
 * `survey` is a coarse mesh of second order with a region for each face, and is repaired here. `largest` and
 * `wavelength` may be infinite.
 */
int em_sizes_choose(em_soup *survey, double largest, double wavelength, em_pool *pool, em_sizes *sizes);

/** Writes them as Gmsh's background field, for a script in which em_metre is a metre. */
void em_sizes_write(const em_sizes *sizes, FILE *file);

#endif

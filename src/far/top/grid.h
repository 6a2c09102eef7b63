/* The grid of all top cells' nodes. */
#ifndef EM_TOP_GRID_H
#define EM_TOP_GRID_H

#include "far/kernels.h"
#include "far/scheme.h"

/**
 * A pencil is all x frequencies at one (z, y) frequency. A bundle is the pencils whose complex values fill a
 * strip, real parts first.
 */
enum { EM_BUNDLE = EM_STRIP / 2 };

typedef struct {
    int nodes[3], padded[3];
    int planes;        /* along x: the nodes, made odd */
    int z_frequencies; /* padded[2] / 2 + 1 */
    int bundles;
    int64_t farthest2; /* the squared distance, in spacings, beyond which no two cells have nodes */
    int oldest, lags;  /* the kernel's greatest lag, and how many it has */
} em_top_grid;

/** The squared distance in widths between the farthest corners of any two of a level's cells. */
int64_t em_level_diameter2(const em_level *level);

/** For the level at `depth` as the top, on a grid of `cells` with the given diameter. */
em_top_grid em_top_grid_of(const em_far_scheme *scheme, int depth, const int32_t cells[3], int64_t diameter2);

/** A node's weight in the transform of an even sequence of length `size`, divided by that length. */
static inline float em_top_cosine_weight(int size, int frequency, int node)
{
    return (float)((node == 0 || 2 * node == size ? 1.0 : 2.0) / size *
                   cos(2 * M_PI * (frequency * node % size) / size));
}

#endif

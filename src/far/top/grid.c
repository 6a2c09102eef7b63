#include "far/top/grid.h"

#include <stdlib.h>

int64_t em_level_diameter2(const em_level *level)
{
    /*
     * A cell is skipped if even the farthest corner of the cells' bounding box cannot beat the best pair so
     * far.
     */
    int32_t low[3] = {INT32_MAX, INT32_MAX, INT32_MAX}, high[3] = {0, 0, 0};
    for (const em_cell *cell = level->cells; cell < level->cells + level->count; cell++)
        for (int i = 0; i < 3; i++)
            low[i] = em_min(low[i], cell->at[i]), high[i] = em_max(high[i], cell->at[i]);
    int64_t most = 0;
    for (const em_cell *a = level->cells; a < level->cells + level->count; a++) {
        int64_t bound = 0;
        for (int i = 0; i < 3; i++) {
            const int64_t span = em_max(a->at[i] - low[i], high[i] - a->at[i]) + 1;
            bound += span * span;
        }
        for (const em_cell *b = a; bound > most && b < level->cells + level->count; b++) {
            const int64_t x = abs(a->at[0] - b->at[0]) + 1, y = abs(a->at[1] - b->at[1]) + 1,
                          z = abs(a->at[2] - b->at[2]) + 1;
            most = x * x + y * y + z * z > most ? x * x + y * y + z * z : most;
        }
    }
    return most;
}

/* The next size that FFTW transforms quickly. */
static int smooth_size(int least)
{
    for (int size = least;; size++) {
        int rest = size;
        for (int factor = 2; factor <= 7; factor++)
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1 && size % 2 == 0)
            return size;
    }
}

em_top_grid em_top_grid_of(const em_far_scheme *scheme, int depth, const int32_t cells[3], int64_t diameter2)
{
    const int spacings = scheme->level[depth].space_order - 1;
    em_top_grid grid = {.farthest2 = diameter2 * spacings * spacings};
    for (int i = 0; i < 3; i++) {
        grid.nodes[i] = cells[i] * spacings + 1;
        const int least = 2 * grid.nodes[i] - 2; /* the kernel is even, so its two ends can share a sample */
        grid.padded[i] = i > 0 ? smooth_size(least) : least;
    }
    grid.planes = grid.nodes[0] | 1;
    grid.z_frequencies = grid.padded[2] / 2 + 1;
    grid.bundles = em_divide_up(grid.padded[1] * grid.z_frequencies, EM_BUNDLE);
    grid.oldest = em_taps_oldest(em_far_taps(scheme, depth, grid.farthest2));
    grid.lags = grid.oldest - em_level_times(&scheme->level[depth]);
    return grid;
}

/* The spectrum of the kernel on the top level's grid. */
#ifndef EM_TOP_SPECTRUM_H
#define EM_TOP_SPECTRUM_H

#include "far/stage.h"
#include "far/top/grid.h"

/** The floats for one bundle: [x frequency up to padded[0] / 2][kernel][lag, oldest first][pencil]. */
static inline size_t em_top_spectrum_floats(const em_top_grid *grid)
{
    return (size_t)(grid->padded[0] / 2 + 1) * EM_KERNELS * (size_t)grid->lags * EM_BUNDLE;
}

/** Fills in the spectrum, with the transforms' scale, for `count` bundles from `first`. */
int em_top_spectrum_fill(const em_stage *stage, const em_top_grid *grid, int first, int count,
                         float *spectrum);

#endif

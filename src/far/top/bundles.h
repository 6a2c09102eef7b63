/* The top convolution's transform in x and its filter in time, on a rank's stretch of bundles. */
#ifndef EM_TOP_BUNDLES_H
#define EM_TOP_BUNDLES_H

#include "far/stage.h"
#include "far/top/grid.h"

typedef struct em_bundles em_bundles;

/** Not collective. */
int em_bundles_create(const em_stage *stage, const em_top_grid *grid, int first, int count,
                      em_bundles **bundles);
void em_bundles_reset(const em_bundles *bundles);

/** Of one bundle: its memory, and its mean work for one wave in an interval. */
typedef struct {
    double spectrum_bytes, past_bytes, multiply_adds, streamed_bytes;
} em_bundle_size;

em_bundle_size em_bundle_size_of(const em_top_grid *grid, int times, int moments);

/**
 * Replaces an interval's values[sheet][this rank's bundle][strip] by the potentials in the next. A wave's
 * intervals come in order, and may start anywhere after a reset.
 */
void em_bundles_convolve(const em_bundles *bundles, int wave, int interval, float *values);

#endif

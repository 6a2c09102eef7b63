/*
 * The local terms: the dampers of model/damping.h, which couple only the RWG functions of one triangle, or of
 * two that face each other. The fill puts their lag 0 into Z1, and this applies their other lags.
 */
#ifndef EM_DAMPERS_H
#define EM_DAMPERS_H

#include "near/local/matrix.h"
#include "near/panel.h"
#include "tree/ring.h"

typedef struct em_local_terms em_local_terms;

/** Not collective. The terms live in `pool`, and point to `damping`. */
int em_local_terms_create(const em_rows *rows, const em_damping *damping, em_local_layout layout,
                          em_pool *pool, em_local_terms **terms);

em_footprint em_local_terms_footprint(const em_near_size *size);

/** The greatest lag of any damper. */
int em_local_oldest_lag(const em_damping *damping);

/** Adds lag 0 to the panel of a tile's rows, whose windows must reach lag 0 within em_local_reach. */
void em_local_terms_fill(const em_local_terms *terms, const em_band_tile *tile, em_panel *panel);

/** The widest gap between two triangles that the terms couple. */
double em_local_reach(const em_local_terms *terms);

/** Clears the state of one of a block's waves, whose pulse has passed from step `pulse_end` on. */
void em_local_terms_begin(em_local_terms *terms, int wave, int pulse_end);

/**
 * Subtracts the terms from the right-hand side for J^b, which must be otherwise complete. `history` holds the
 * columns' currents before J^b, by strip: [column][lane].
 */
void em_local_terms_apply(em_local_terms *terms, int b, int waves, const em_ring *history,
                          const em_ring *future);

/** The loop damper's low-pass, by wave and row: the one state that the recent currents do not determine. */
const em_ring *em_local_terms_lowpass(const em_local_terms *terms);

#endif

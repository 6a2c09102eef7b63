/*
 * The terms of model/loads.h: <f, d/dt Z J> on a sheet, and R I' across a port's gap. As with the dampers,
 * the fill puts their lag 0 into Z1, and this applies the rest.
 */
#ifndef EM_NEAR_LOADS_H
#define EM_NEAR_LOADS_H

#include "model/loads.h"
#include "near/local/matrix.h"
#include "near/panel.h"
#include "tree/ring.h"

enum { EM_LOAD_LAGS = 2 };

typedef struct em_load_terms em_load_terms;

/** Not collective. The terms live in `pool`, and point to `loads`. */
int em_load_terms_create(const em_rows *rows, const em_loads *loads, em_local_layout layout, em_pool *pool,
                         em_load_terms **terms);

em_footprint em_load_terms_footprint(const em_loads *loads, double rows);

/** Adds lag 0 to the panel of a tile's rows, whose windows must reach lag 0 within em_load_reach. */
void em_load_terms_fill(const em_load_terms *terms, const em_band_tile *tile, em_panel *panel);

/** The greatest distance across a gap. */
double em_load_reach(const em_load_terms *terms);

/** Subtracts the terms from the right-hand side for J^b. `history` is as for em_local_terms_apply. */
void em_load_terms_apply(em_load_terms *terms, int b, int waves, const em_ring *history,
                         const em_ring *future);

/** The sections' states, with a pole in place of a step; zero before the march. */
const em_ring *em_load_terms_states(const em_load_terms *terms);

#endif

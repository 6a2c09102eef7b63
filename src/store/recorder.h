/*
 * Turns the coefficients J^b of a block of waves, step by step, into the datasets of a result: J at the
 * centroids and the thinned coefficients. Steps are gathered in batches, so that writes are few and large.
 */
#ifndef EM_RECORDER_H
#define EM_RECORDER_H

#include "store/output.h"

typedef struct em_recorder em_recorder;

/** Not collective. For blocks of at most `waves` waves. */
int em_recorder_create(em_output *output, int waves, em_recorder **recorder);
void em_recorder_destroy(em_recorder **recorder);

/** The RWG functions whose coefficients this rank must supply. Its share of the output comes first. */
const em_global *em_recorder_functions(const em_recorder *recorder, em_local *count);

/** Starts a block whose next step is `step`. Unless that is 0, restore the sums and the steps just before. */
void em_recorder_begin(em_recorder *recorder, int first_wave, int waves, int step);

/** Where J^b goes, [wave][function]: b is the next step, or one of the EM_SPLINE_TAIL before it. */
float *em_recorder_slot(em_recorder *recorder, int b);

/** Collective. Takes in the next step from its slot. The file must have room for it. */
int em_recorder_advance(em_recorder *recorder);

/** Collective. Writes all that is outstanding, as if the run ended here. It may go on nonetheless. */
int em_recorder_flush(em_recorder *recorder);

/** After a flush, the filter's state for one of the block's waves: [span][the rank's share of functions]. */
float *em_recorder_sums(em_recorder *recorder, int wave_in_block);

/** Fills `current` [the rank's share of triangles][3] with J at the time of the next step. */
void em_recorder_current(const em_recorder *recorder, int wave_in_block, float *current);

#endif

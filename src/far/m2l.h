/* M2L on one level: a product of spectra in space, and a short filter in time. */
#ifndef EM_M2L_H
#define EM_M2L_H

#include "far/stage.h"

typedef struct em_m2l em_m2l;

/**
 * Collective. At the top level, M2L subtracts what the top convolution has added between neighbouring cells,
 * since those pairs belong to lower levels or the near field.
 */
int em_m2l_create(const em_stage *stage, em_m2l **m2l);
void em_m2l_reset(em_m2l *m2l);

/** All that it holds for a wave is the delay lines. */
em_footprint em_m2l_footprint(const em_stage_size *size);

/** Collective. Starts to send the stage's moments, of the given interval, and transforms this rank's own. */
void em_m2l_send(em_m2l *m2l, int wave, int interval);

/** Collective. Sets the stage's arrivals, for the interval after the one that was sent. */
void em_m2l_receive(em_m2l *m2l, int wave, int interval);

#endif

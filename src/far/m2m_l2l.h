/* M2M and L2L: between a level and the one above it, whose intervals are twice as long. */
#ifndef EM_M2M_L2L_H
#define EM_M2M_L2L_H

#include "far/stage.h"

typedef struct em_m2m_l2l em_m2m_l2l;

/** Collective. */
int em_m2m_l2l_create(const em_stage *parents, const em_stage *children, em_m2m_l2l **op);
void em_m2m_l2l_reset(em_m2m_l2l *op);

/** Moves the children's moments to their parents' nodes; they are of the parents' first or second `half`. */
void em_m2m_collect(em_m2m_l2l *op, int wave, int half);

/** Collective. After the second half, adds what was collected to the parents' moments. */
void em_m2m_finish(em_m2m_l2l *op, int wave);

/**
 * Collective. Starts to fetch the parents' local coefficients, [cell][time_order][floats], for two halves.
 */
void em_l2l_begin(em_m2m_l2l *op, int wave, float *locals);

/** Collective. Adds the parents' field in one half to the children's arrivals. */
void em_l2l_apply(em_m2m_l2l *op, int wave, int half);

#endif

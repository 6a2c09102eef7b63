/* M2M and L2L: between a level and the one above it, whose intervals are twice as long. */
#ifndef EM_M2M_L2L_H
#define EM_M2M_L2L_H

#include "far/stage.h"

typedef struct em_m2m_l2l em_m2m_l2l;

/** Collective. */
int em_m2m_l2l_create(const em_stage *parents, const em_stage *children, em_m2m_l2l **op);
void em_m2m_l2l_reset(em_m2m_l2l *op);

em_footprint em_m2m_l2l_footprint(const em_far_level *parent, const em_stage_size *children);

/**
 * M2M in space: interpolates the children's moments to their parents' nodes, for the first or second `half`
 * of the parents' interval.
 */
void em_m2m_collect(em_m2m_l2l *op, int wave, int half);

/**
 * Collective. M2M in time: after the second half, filters what was collected and adds it to the parents'
 * moments.
 */
void em_m2m_finish(em_m2m_l2l *op, int wave);

/**
 * Collective. Starts to fetch the parents' local coefficients, [cell][time_order][local_floats], which serve
 * both halves of their next interval.
 */
void em_l2l_begin(em_m2m_l2l *op, int wave, float *locals);

/** Collective. L2L: interpolates the parents' field in one half, and adds it to the new time nodes of the
 * children's local coefficients. */
void em_l2l_apply(em_m2m_l2l *op, int wave, int half, float *locals);

#endif

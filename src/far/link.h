/* M2M and L2L: between a level and the one above it, whose intervals are twice as long. */
#ifndef EM_LINK_H
#define EM_LINK_H

#include "far/stage.h"

typedef struct em_link em_link;

/** Collective. */
int em_link_create(const em_stage *parents, const em_stage *children, em_link **link);
void em_link_reset(em_link *link);

/** Moves the children's moments to their parents' nodes; they are of the parents' first or second `half`. */
void em_link_collect(em_link *link, int wave, int half);

/** Collective. After the second half, adds what was collected to the parents' moments. */
void em_link_raise(em_link *link, int wave);

/**
 * Collective. Starts to fetch the parents' local coefficients, [cell][time_order][floats], for two halves.
 */
void em_link_lower(em_link *link, int wave, float *locals);

/** Collective. Adds the parents' field in one half to the children's arrivals. */
void em_link_hand_down(em_link *link, int wave, int half);

#endif

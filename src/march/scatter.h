/*
 * A scatter between the solver's rows, on whichever rank and in whichever wave group, and this rank's list of
 * RWG functions. All functions are collective over all groups.
 */
#ifndef EM_MARCH_SCATTER_H
#define EM_MARCH_SCATTER_H

#include "base/timers.h"
#include "march/groups.h"
#include "tree/partition.h"
#include "tree/ring.h"

typedef struct em_march_scatter em_march_scatter;

/** For at most `group_waves` in a group. It lives in `pool`, and points to `groups`. */
int em_scatter_create(const em_wave_groups *groups, const em_partition *partition, int group_waves,
                      em_local count, const em_global *rwg, em_phase_cost *cost, em_pool *pool,
                      em_march_scatter **scatter);

/** From step b of each group's ring to `values` [the block's wave][count]. No ring, or b < 0, gives zeros. */
void em_scatter_read(em_march_scatter *scatter, const em_ring *ring, int b, float *values);

/** The other way. The ranks' lists must hold each function once. */
void em_scatter_write(em_march_scatter *scatter, const em_ring *ring, int b, const float *values);

#endif

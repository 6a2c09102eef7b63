/* The limit on the lags of the near field's storage, checked before anything is built. */
#ifndef EM_PLAN_LAGS_H
#define EM_PLAN_LAGS_H

#include "model/cfie.h"
#include "tree/rows.h"

/**
 * Refuses a tree on which the fill would fail in em_check_chunk, on any number of ranks and threads. It errs
 * on the safe side, by a few triangles' width and at most an eighth of the limit.
 */
int em_plan_check_lags(const em_octree *tree, const em_cfie *cfie);

#endif

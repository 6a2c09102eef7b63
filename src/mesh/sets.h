/* Disjoint sets of indices. Each set is named by its least member. */
#ifndef EM_SETS_H
#define EM_SETS_H

#include "base/index.h"
#include "base/pool.h"

#include <stdbool.h>

/** Puts each of `count` indices in a set of its own. */
static inline int em_sets_create(em_pool *pool, em_global count, em_global **parent)
{
    TRY(EM_ALLOC(pool, *parent, count));
    for (em_global i = 0; i < count; i++)
        (*parent)[i] = i;
    return ECHOMOT_OK;
}

static inline em_global em_sets_find(em_global *parent, em_global i)
{
    while (parent[i] != i)
        i = parent[i] = parent[parent[i]];
    return i;
}

/** Whether the two were apart until now. */
static inline bool em_sets_join(em_global *parent, em_global i, em_global j)
{
    i = em_sets_find(parent, i);
    j = em_sets_find(parent, j);
    parent[em_max(i, j)] = em_min(i, j);
    return i != j;
}

#endif

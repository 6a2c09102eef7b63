/*
 * Regions: the named or numbered sets of triangles that a file carries. They may overlap, so each triangle
 * has a label, and each label stands for a set of regions.
 */
#ifndef EM_REGIONS_H
#define EM_REGIONS_H

#include "base/index.h"
#include "base/pool.h"

#include <stdbool.h>

enum { EM_REGION_NAME_SIZE = 128 };

typedef struct {
    int32_t number;
    char name[EM_REGION_NAME_SIZE]; /* empty if it has only a number */
} em_region;

typedef struct {
    int32_t label, region; /* the latter is an index */
} em_membership;

/** All zero if there are none. The arrays are whole blocks of their owner's pool. */
typedef struct {
    int32_t count, membership_count, label_count;
    em_region *list;
    em_membership *memberships; /* by ascending label, then region */
    int32_t *label;             /* by triangle, below label_count; label 0 is in no region */
} em_regions;

int em_regions_copy(const em_regions *regions, em_global triangle_count, em_pool *pool, em_regions *copy);

/**
 * Sets `in` [label_count] for the labels of the region that a user names: by its name, else by that in any
 * letter case, else by its number. The error for an unknown one lists those that are known.
 */
int em_regions_select(const em_regions *regions, const char *name, bool *in);

#endif

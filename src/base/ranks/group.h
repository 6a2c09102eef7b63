/*
 * Groups of consecutive ranks that join their shares (base/share.h) of a table's columns, so that one of
 * them, the leader, can read or write them in large pieces.
 */
#ifndef EM_GROUP_H
#define EM_GROUP_H

#include "base/share.h"

#include <stdbool.h>

typedef struct {
    MPI_Comm comm;
    int rank, ranks;
    int leader, end; /* the group's ranks */
    em_global columns;
    int rows, width; /* an entry of the table is `width` floats */
    em_share joined; /* the columns of the whole group */
} em_group;

/** Not collective. The groups are as small as gives each about a megabyte of a row. */
em_group em_group_of(MPI_Comm comm, int rows, em_global columns, int width);

/** Whether this rank needs room for the joined shares, [row][joined column][width]. */
static inline bool em_group_is_joined_here(const em_group *group)
{
    return group->rank == group->leader && group->end > group->leader + 1;
}

/** Collective. `own` is [row][own column][width]. A group of one rank does nothing. */
void em_group_gather(const em_group *group, const float *own, float *joined);
void em_group_scatter(const em_group *group, const float *joined, float *own);

#endif

/*
 * Wave groups: the ranks form equal groups of consecutive ranks. Each group holds the whole body, and marches
 * its own slice of a block's waves.
 */
#ifndef EM_MARCH_GROUPS_H
#define EM_MARCH_GROUPS_H

#include "base/share.h"

typedef struct {
    MPI_Comm all, own;
    int count, index; /* of the groups, and this rank's */
    int waves;        /* of the block */
} em_wave_groups;

/** A group's waves, counted from the block's first. The last groups may have none. */
static inline em_share em_group_waves(const em_wave_groups *groups, int index)
{
    const int each = em_divide_up(groups->waves, groups->count), first = em_min(groups->waves, index * each);
    return (em_share){first, em_min(each, groups->waves - first)};
}

#endif

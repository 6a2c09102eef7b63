/* The limits of Linux's control groups, by which queues and containers confine a job. */
#ifndef EM_CGROUP_H
#define EM_CGROUP_H

#include <mpi.h>

/** A rank's part of the tightest limits. INFINITY where there is none. */
typedef struct {
    double bytes; /* that it may still take */
    double cores; /* processor seconds a second */
} em_cgroup_share;

/**
 * Collective on the ranks of one node. Reads the groups that the file `membership` names, and all above them,
 * in either version's layout under `mount`. The ranks that are in a group share its limits equally.
 */
em_cgroup_share em_cgroup_find_share(MPI_Comm node, const char *membership, const char *mount);

#endif

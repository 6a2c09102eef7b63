/* Equal shares of a list, for work that needs no balancing. */
#ifndef EM_SHARE_H
#define EM_SHARE_H

#include "base/index.h"

#include <mpi.h>

/** The items that fall to this rank. */
typedef struct {
    em_global first;
    em_local count;
} em_share;

static inline em_share em_share_of(MPI_Comm comm, em_global total)
{
    int rank, ranks;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    const int64_t first = (int64_t)total * rank / ranks, end = (int64_t)total * (rank + 1) / ranks;
    return (em_share){(em_global)first, (em_local)(end - first)};
}

#endif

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

/** The items of ranks [first_rank, end_rank) together. */
static inline em_share em_share_of_ranks(int first_rank, int end_rank, int ranks, em_global total)
{
    const int64_t first = (int64_t)total * first_rank / ranks, end = (int64_t)total * end_rank / ranks;
    return (em_share){(em_global)first, (em_local)(end - first)};
}

static inline em_share em_share_of(MPI_Comm comm, em_global total)
{
    int rank, ranks;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    return em_share_of_ranks(rank, rank + 1, ranks, total);
}

#endif

/*
 * Read-only data that rank 0 has made, and that every rank needs: the ranks of a node share one copy of each
 * large array. Where the system does not let them, each gets its own. All functions are collective.
 */
#ifndef EM_REPLICA_H
#define EM_REPLICA_H

#include "base/pool.h"

typedef struct {
    MPI_Comm comm, node, leaders; /* `leaders` has the first rank of each node, and is null on the others */
    int rank, ranks;
} em_replicator;

em_replicator em_replicator_open(MPI_Comm comm);
void em_replicator_close(em_replicator *to);

/**
 * On rank 0, `array` is NULL or a whole block of `pool`, and may move. On the others its value is ignored.
 * Afterwards nobody may write to it. It is freed with the pool, which is not collective.
 */
#define EM_REPLICATE(to, pool, array) em_replicate_array(to, pool, (void *)&(array))
int em_replicate_array(const em_replicator *to, em_pool *pool, void *pointer);

/** The same for a small array, of which each rank gets a copy that it may change. */
#define EM_BROADCAST(comm, pool, array) em_broadcast_array(comm, pool, (void *)&(array))
int em_broadcast_array(MPI_Comm comm, em_pool *pool, void *pointer);

/**
 * Gives the other ranks a new struct, as from EM_CREATE, with the members of rank 0's. Its pointers are of no
 * use there until the caller has set or replicated them.
 */
#define EM_REPLICATE_STRUCT(to, object)                                                                      \
    em_replicate_struct(to, (void *)&(object), sizeof *(object), offsetof(__typeof__(*(object)), pool))
int em_replicate_struct(const em_replicator *to, void *pointer, size_t size, size_t pool_offset);

/** Overwrites the other ranks' bytes with those of rank 0. */
void em_replicate_bytes(const em_replicator *to, void *data, size_t bytes);

#endif

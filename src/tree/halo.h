/*
 * Ghost (halo) exchange. Each rank owns a contiguous range of numbered items, and needs a list of items, both
 * its own and other ranks'. A halo copies owned values to the lists, or adds listed values to their owners,
 * by point-to-point messages.
 */
#ifndef EM_HALO_H
#define EM_HALO_H

#include "base/index.h"
#include "base/pool.h"
#include "base/timers.h"

typedef struct em_halo em_halo;

/** Item i has `width` floats at plane[p] + i * width in each of `planes` planes. */
typedef struct {
    float *const *plane;
    int planes, width;
} em_halo_view;

/**
 * Collective. Rank r owns items [start[r], start[r + 1]); this one needs `count` items, ascending. No
 * exchange will move more than `floats` floats an item. The halo lives in `pool`, and charges its messages to
 * `cost`.
 */
int em_halo_create(MPI_Comm comm, const em_global *start, const em_global *needed, em_local count,
                   size_t floats, em_phase_cost *cost, em_pool *pool, em_halo **halo);

/** Where in the list this rank's own items lie: [*first, *end). */
void em_halo_own_part(const em_halo *halo, em_local *first, em_local *end);

/**
 * Starts to copy owned items to the lists; this rank's own part is there on return. All ranks start their
 * exchanges in the same order. The views' arrays of planes must last until the end.
 */
void em_halo_fetch_begin(em_halo *halo, em_halo_view owned, em_halo_view listed);

/** Starts to add listed items to their owners'; this rank's own part is added on return. */
void em_halo_add_begin(em_halo *halo, em_halo_view listed, em_halo_view owned);

/** Completes the exchange that is under way, if there is one. */
void em_halo_end(em_halo *halo);

/** The memory of a halo that lists `count` items, `ghosts` of them on other ranks, and sends as many. */
double em_halo_bytes(double count, double ghosts, double floats);

#endif

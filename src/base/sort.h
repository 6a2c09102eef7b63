/* Sorting and searching lists of indices. */
#ifndef EM_SORT_H
#define EM_SORT_H

#include "base/index.h"

#include <stddef.h>

typedef struct {
    uint64_t key;
    em_global item;
} em_keyed;

/** Sorts by the low `key_bits` bits, keeping the order of equal keys. `spare` holds `count` items. */
void em_keyed_sort(em_keyed *items, em_keyed *spare, size_t count, int key_bits);

/** Sorts indices, drops repeats, and returns how many are left. */
em_local em_sort_unique(em_global *indices, size_t count);

/** The first place in an ascending list whose index is at least `wanted`. */
em_local em_lower_bound(const em_global *indices, em_local count, em_global wanted);

#endif

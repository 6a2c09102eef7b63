/* Hash tables: one over the caller's array of keys, which are compared byte by byte, and one that grows. */
#ifndef EM_LOOKUP_H
#define EM_LOOKUP_H

#include "base/index.h"
#include "base/pool.h"

typedef struct {
    const char *keys;
    size_t key_size, mask;
    em_global *slots; /* 1 + the index of a key, or 0 */
} em_lookup;

/** An empty table for `count` keys, whose size is a multiple of 4 bytes. */
int em_lookup_create(em_pool *pool, const void *keys, size_t key_size, size_t count, em_lookup *lookup);

/** Adds keys[index], unless an equal key was added before. Returns the index of the one in the table. */
em_global em_lookup_add(em_lookup *lookup, em_global index);

/** The index of an equal key, or -1. */
em_global em_lookup_find(const em_lookup *lookup, const void *key);

/** Sorts a few indices, to make a key that ignores their order. */
void em_lookup_sort_key(em_global *key, int count);

/** From 64-bit keys to numbers other than 0. Starts as {0}. */
typedef struct {
    struct em_map_slot *slots;
    size_t size, count;
} em_map;

int em_map_put(em_pool *pool, em_map *map, uint64_t key, int32_t value);

/** 0 if the key is absent. */
int32_t em_map_get(const em_map *map, uint64_t key);

#endif

#include "mesh/lookup.h"

#include <string.h>

int em_lookup_create(em_pool *pool, const void *keys, size_t key_size, size_t count, em_lookup *lookup)
{
    size_t slots = 2;
    while (slots < 2 * count)
        slots *= 2;
    *lookup = (em_lookup){.keys = keys, .key_size = key_size, .mask = slots - 1};
    return EM_ALLOC(pool, lookup->slots, slots);
}

/* The slot that holds the key, or the empty one where it belongs. */
static em_global *slot_of(const em_lookup *lookup, const char *key)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < lookup->key_size; i += sizeof(uint32_t)) {
        uint32_t word;
        memcpy(&word, key + i, sizeof word);
        hash = (hash ^ word) * 0x9E3779B97F4A7C15ULL;
        hash ^= hash >> 32;
    }
    for (;; hash++) {
        em_global *slot = &lookup->slots[hash & lookup->mask];
        if (*slot == 0 ||
            memcmp(lookup->keys + (size_t)(*slot - 1) * lookup->key_size, key, lookup->key_size) == 0)
            return slot;
    }
}

em_global em_lookup_add(em_lookup *lookup, em_global index)
{
    em_global *slot = slot_of(lookup, lookup->keys + (size_t)index * lookup->key_size);
    if (*slot == 0)
        *slot = index + 1;
    return *slot - 1;
}

em_global em_lookup_find(const em_lookup *lookup, const void *key)
{
    return *slot_of(lookup, key) - 1;
}

void em_lookup_sort_key(em_global *key, int count)
{
    for (int i = 1; i < count; i++)
        for (int j = i; j > 0 && key[j] < key[j - 1]; j--) {
            const em_global lesser = key[j];
            key[j] = key[j - 1];
            key[j - 1] = lesser;
        }
}

typedef struct em_map_slot {
    uint64_t key;
    int32_t value;
} map_slot;

static map_slot *map_slot_of(const em_map *map, uint64_t key)
{
    for (uint64_t i = (key ^ key >> 32) * 0x9E3779B97F4A7C15ULL >> 32;; i++) {
        map_slot *slot = &map->slots[i & (map->size - 1)];
        if (slot->value == 0 || slot->key == key)
            return slot;
    }
}

int em_map_put(em_pool *pool, em_map *map, uint64_t key, int32_t value)
{
    if (2 * map->count >= map->size) {
        em_map larger = {.size = map->size ? 2 * map->size : 16, .count = map->count};
        TRY(EM_ALLOC(pool, larger.slots, larger.size));
        for (size_t i = 0; i < map->size; i++)
            if (map->slots[i].value)
                *map_slot_of(&larger, map->slots[i].key) = map->slots[i];
        em_pool_release(pool, map->slots);
        *map = larger;
    }
    map_slot *slot = map_slot_of(map, key);
    map->count += slot->value == 0;
    *slot = (map_slot){key, value};
    return ECHOMOT_OK;
}

int32_t em_map_get(const em_map *map, uint64_t key)
{
    return map->size ? map_slot_of(map, key)->value : 0;
}

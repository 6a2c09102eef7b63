#include "mesh/labels.h"

#include "base/hash.h"
#include "base/log.h"

#include <string.h>

enum { MAX_MEMBERSHIPS = 100000000 };

/* The bytes of the UTF-8 character that starts the text; 0 if none does. */
static size_t character_length(const unsigned char *text, size_t left)
{
    const unsigned char c = text[0];
    const size_t length = c < 0x80 ? 1 : c < 0xC2 ? 0 : c < 0xE0 ? 2 : c < 0xF0 ? 3 : c < 0xF5 ? 4 : 0;
    if (length > left)
        return 0;
    for (size_t i = 1; i < length; i++)
        if ((text[i] & 0xC0) != 0x80)
            return 0;
    const bool overlong = length > 2 && text[1] < (c == 0xE0 ? 0xA0 : c == 0xF0 ? 0x90 : 0);
    const bool no_character = length > 2 && text[1] > (c == 0xED ? 0x9F : c == 0xF4 ? 0x8F : 0xFF);
    return overlong || no_character ? 0 : length;
}

/* Names are UTF-8, with spaces for control characters. Other bytes are taken as Latin-1. */
static void set_name(em_region *region, const char *name, size_t length)
{
    const unsigned char *text = (const unsigned char *)name;
    size_t used = 0;
    memset(region->name, 0, sizeof region->name);
    for (size_t i = 0; i < length;) {
        const size_t bytes = character_length(text + i, length - i);
        if (used + (bytes ? bytes : 2) >= sizeof region->name)
            break;
        if (bytes == 0) {
            region->name[used++] = (char)(0xC0 | text[i] >> 6);
            region->name[used++] = (char)(0x80 | (text[i++] & 0x3F));
        }
        for (size_t k = 0; k < bytes; k++, i++)
            region->name[used++] = (char)(text[i] < ' ' || text[i] == 0x7F ? ' ' : text[i]);
    }
}

/* Makes room for a label of `count` regions, to be listed after the last membership. */
static int reserve_label(em_labels *labels, em_pool *pool, em_regions *regions, int32_t count)
{
    if (count > MAX_MEMBERSHIPS - regions->membership_count)
        return em_fail(ECHOMOT_ERR_INPUT, "too many regions overlap");
    regions->label_count = em_max(regions->label_count, 1);
    TRY(EM_RESERVE(pool, labels->first, regions->label_count + 2));
    return EM_RESERVE(pool, regions->memberships, regions->membership_count + count);
}

/* Keeps the label that was listed there, unless an earlier one has the same regions. */
static int keep_label(em_labels *labels, em_pool *pool, em_regions *regions, int32_t count, int32_t *label)
{
    em_membership *members = regions->memberships + regions->membership_count;
    uint64_t key = EM_HASH_START;
    for (int32_t i = 0; i < count; i++) {
        members[i].label = regions->label_count;
        key = em_hash_number(key, (uint64_t)members[i].region);
    }
    *label = em_map_get(&labels->by_members, key);
    if (*label > 0)
        return ECHOMOT_OK;
    *label = regions->label_count++;
    regions->membership_count += count;
    labels->first[regions->label_count] = regions->membership_count;
    return em_map_put(pool, &labels->by_members, key, *label);
}

int em_labels_of_group(em_labels *labels, em_pool *pool, em_regions *regions, em_group group, int32_t *label)
{
    uint64_t key = em_hash_number(em_hash_number(EM_HASH_START, group.kind), (uint64_t)group.serial);
    key = em_hash_bytes(em_hash_number(key, (uint64_t)group.number), group.name,
                        group.number ? 0 : group.name_length);
    *label = em_map_get(&labels->by_key, key);
    if (*label == 0) {
        TRY(reserve_label(labels, pool, regions, 1));
        TRY(EM_RESERVE(pool, regions->list, regions->count + 1));
        TRY(EM_RESERVE(pool, labels->of_volume, regions->count + 1));
        regions->list[regions->count] = (em_region){.number = group.number};
        labels->of_volume[regions->count] = group.kind == EM_VOLUME_GROUP;
        regions->memberships[regions->membership_count].region = regions->count++;
        TRY(keep_label(labels, pool, regions, 1, label));
        TRY(em_map_put(pool, &labels->by_key, key, *label));
    }
    if (group.name_length > 0)
        set_name(&regions->list[regions->memberships[labels->first[*label]].region], group.name,
                 group.name_length);
    return ECHOMOT_OK;
}

int em_labels_unite(em_labels *labels, em_pool *pool, em_regions *regions, int32_t other, int32_t *label)
{
    if (other == 0 || *label == 0 || other == *label) {
        *label = em_max(*label, other);
        return ECHOMOT_OK;
    }
    int32_t a = labels->first[*label], b = labels->first[other], count = 0;
    const int32_t a_end = labels->first[*label + 1], b_end = labels->first[other + 1];
    TRY(reserve_label(labels, pool, regions, a_end - a + b_end - b));
    em_membership *all = regions->memberships;
    while (a < a_end || b < b_end) {
        const int32_t from_a = a < a_end ? all[a].region : INT32_MAX;
        const int32_t from_b = b < b_end ? all[b].region : INT32_MAX;
        all[regions->membership_count + count++].region = em_min(from_a, from_b);
        a += from_a <= from_b;
        b += from_b <= from_a;
    }
    return keep_label(labels, pool, regions, count, label);
}

/* `kept` is by region. */
static int make_numbers_unique(const em_labels *labels, em_pool *scratch, em_regions *regions,
                               const int32_t *kept)
{
    em_map owner = {0}; /* by number: 1 + a region */
    int32_t next = 0;
    for (int volumes = 0; volumes < 2; volumes++)
        for (int32_t r = 0; r < regions->count; r++) {
            const int32_t number = regions->list[r].number;
            if (!kept[r] || labels->of_volume[r] != volumes || em_map_get(&owner, (uint64_t)number))
                continue;
            TRY(em_map_put(scratch, &owner, (uint64_t)number, r + 1));
            next = number < INT32_MAX - regions->count ? em_max(next, number) : next;
        }
    for (int32_t r = 0; r < regions->count; r++) {
        em_region *region = &regions->list[r];
        if (!kept[r] || (region->number > 0 && em_map_get(&owner, (uint64_t)region->number) == r + 1))
            continue;
        do
            next++;
        while (em_map_get(&owner, (uint64_t)next));
        if (region->number > 0 && !region->name[0])
            em_log("mesh: two groups have the number %d, so that of %s becomes region %d", region->number,
                   labels->of_volume[r] ? "the volume" : "the second", next);
        region->number = next;
    }
    return ECHOMOT_OK;
}

static int drop_unused(const em_labels *labels, em_pool *scratch, em_regions *regions,
                       em_global triangle_count)
{
    int32_t *new_label, *new_region; /* the latter is 1 + the new index; both are 0 for what is dropped */
    TRY(EM_ALLOC(scratch, new_label, regions->label_count));
    TRY(EM_ALLOC(scratch, new_region, regions->count));
    for (em_global t = 0; t < triangle_count; t++)
        new_label[regions->label[t]] = regions->label[t] > 0;
    const em_regions old = *regions;
    for (const em_membership *m = old.memberships; m < old.memberships + old.membership_count; m++)
        new_region[m->region] |= new_label[m->label];
    TRY(make_numbers_unique(labels, scratch, regions, new_region));
    regions->count = regions->membership_count = 0;
    regions->label_count = 1;
    for (int32_t r = 0; r < old.count; r++)
        if (new_region[r]) {
            regions->list[regions->count] = old.list[r];
            new_region[r] = ++regions->count;
        }
    for (int32_t l = 1; l < old.label_count; l++)
        new_label[l] = new_label[l] ? regions->label_count++ : 0;
    for (const em_membership *m = old.memberships; m < old.memberships + old.membership_count; m++)
        if (new_label[m->label])
            regions->memberships[regions->membership_count++] =
                (em_membership){new_label[m->label], new_region[m->region] - 1};
    for (em_global t = 0; t < triangle_count; t++)
        regions->label[t] = new_label[regions->label[t]];
    return ECHOMOT_OK;
}

int em_labels_finish(em_labels *labels, em_pool *pool, em_regions *regions, em_global triangle_count)
{
    em_pool scratch = {0};
    const int status = regions->label ? drop_unused(labels, &scratch, regions, triangle_count) : ECHOMOT_OK;
    em_pool_free(&scratch);
    em_pool_release(pool, labels->by_key.slots);
    em_pool_release(pool, labels->by_members.slots);
    *labels = (em_labels){0};
    if (!regions->label || regions->count == 0)
        *regions = (em_regions){0};
    return status;
}

int em_regions_count_triangles(const em_regions *regions, em_global triangle_count, em_pool *pool,
                               em_global **counts)
{
    em_global *by_label;
    TRY(EM_ALLOC(pool, *counts, regions->count));
    TRY(EM_ALLOC(pool, by_label, regions->label_count));
    for (em_global t = 0; t < triangle_count && regions->count > 0; t++)
        by_label[regions->label[t]]++;
    for (int32_t m = 0; m < regions->membership_count; m++)
        (*counts)[regions->memberships[m].region] += by_label[regions->memberships[m].label];
    em_pool_release(pool, by_label);
    return ECHOMOT_OK;
}

int em_regions_list_triangles(const em_regions *regions, em_global triangle_count, em_pool *pool,
                              em_global **counts, em_global ***members)
{
    int32_t *end; /* by label: of its memberships */
    TRY(em_regions_count_triangles(regions, triangle_count, pool, counts));
    TRY(EM_ALLOC(pool, *members, regions->count));
    TRY(EM_ALLOC(pool, end, regions->label_count));
    for (int32_t r = 0; r < regions->count; r++) {
        TRY(EM_ALLOC(pool, (*members)[r], (*counts)[r]));
        (*counts)[r] = 0;
    }
    for (int32_t m = 0; m < regions->membership_count; m++)
        end[regions->memberships[m].label] = m + 1;
    for (em_global t = 0; t < triangle_count && regions->count > 0; t++)
        for (int32_t m = end[regions->label[t]] - 1;
             m >= 0 && regions->memberships[m].label == regions->label[t]; m--) {
            const int32_t r = regions->memberships[m].region;
            (*members)[r][(*counts)[r]++] = t;
        }
    return ECHOMOT_OK;
}

#include "tree/curve.h"

#include <stdlib.h>
#include <string.h>

/* Skilling's method (AIP Conf. Proc. 707, 2004): undo each scale's turn, then decode the Gray code. */
uint64_t em_curve_key(const uint32_t point[3], int bits)
{
    uint32_t x[3] = {point[0], point[1], point[2]};
    uint64_t key = 0;
    for (int bit = bits - 1; bit >= 0; bit--) {
        const uint32_t below = (1U << bit) - 1;
        for (int i = 0; i < 3; i++) {
            const uint32_t set = x[i] >> bit & 1, swapped = (x[0] ^ x[i]) & below & (set - 1);
            key = key << 1 | set;
            x[0] ^= swapped | (below & -set);
            x[i] ^= swapped;
        }
    }
    for (int shift = 1; shift < 64; shift *= 2)
        key ^= key >> shift;
    return key;
}

void em_keyed_sort(em_keyed *items, em_keyed *spare, size_t count, int key_bits)
{
    enum { DIGIT = 11, VALUES = 1 << DIGIT };
    em_keyed *from = items, *to = spare;
    for (int shift = 0; shift < key_bits; shift += DIGIT) {
        size_t start[VALUES + 1] = {0};
        for (size_t i = 0; i < count; i++)
            start[(from[i].key >> shift) % VALUES + 1]++;
        for (int value = 0; value < VALUES; value++)
            start[value + 1] += start[value];
        for (size_t i = 0; i < count; i++)
            to[start[(from[i].key >> shift) % VALUES]++] = from[i];
        em_keyed *sorted = to;
        to = from;
        from = sorted;
    }
    if (from != items)
        memcpy(items, from, count * sizeof *items);
}

static int compare_indices(const void *left, const void *right)
{
    const em_global a = *(const em_global *)left, b = *(const em_global *)right;
    return (a > b) - (a < b);
}

em_local em_sort_unique(em_global *indices, size_t count)
{
    if (count == 0)
        return 0;
    qsort(indices, count, sizeof *indices, compare_indices);
    em_local kept = 1;
    for (size_t i = 1; i < count; i++)
        if (indices[i] != indices[kept - 1])
            indices[kept++] = indices[i];
    return kept;
}

em_local em_lower_bound(const em_global *indices, em_local count, em_global wanted)
{
    em_local low = 0, high = count;
    while (low < high) {
        const em_local middle = low + (high - low) / 2;
        if (indices[middle] < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

#include "base/sort.h"

#include <stdlib.h>
#include <string.h>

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

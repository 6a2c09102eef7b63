#include "tree/curve.h"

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

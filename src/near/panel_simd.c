#include "base/simd.h"
#include "near/panel.h"

typedef int32_t vmask __attribute__((vector_size(VECTOR_BYTES)));
typedef double vwide __attribute__((vector_size(2 * VECTOR_BYTES)));

enum { LAG_BITS = (1 << 20) - 1 }; /* a window has far fewer lags than this */

/* A smaller share of its band than this would be lost in the march's sums, and a change to it as well. */
static const float LEAST_SHARE = 1e-5F;

KERNEL vfloat size_of(vfloat v)
{
    return (vfloat)((vmask)v & INT32_MAX);
}

/* For the FLOATS rows from `row` on. */
KERNEL void keep_sums(float (*vector)[EM_GROUP_ROWS], int lags, int row, const double *steady)
{
    vwide missing;
    memcpy(&missing, steady + row, sizeof missing);
    vfloat least = {0};
    for (int lag = 0; lag < lags; lag++) {
        const vfloat entry = vfloat_load(vector[lag] + row);
        missing -= __builtin_convertvector(entry, vwide);
        least += LEAST_SHARE * size_of(entry);
    }
    /* Positive floats are ordered as their bits are, whose lowest now give way to the lag. */
    vmask smallest = (vmask){0} + INT32_MAX;
    for (int lag = 0; lag < lags; lag++) {
        const vfloat size = size_of(vfloat_load(vector[lag] + row));
        const vmask key = ((vmask)size & ~LAG_BITS) | lag, better = (size > least) & (key < smallest);
        smallest = (key & better) | (smallest & ~better);
    }
    const vfloat change = __builtin_convertvector(missing, vfloat);
    for (int lane = 0; lane < FLOATS; lane++) {
        const bool found = smallest[lane] != INT32_MAX;
        vector[found ? smallest[lane] & LAG_BITS : 0][row + lane] += found ? change[lane] : 0;
    }
}

/*
 * A steady loop current has no charge and no a'', so the sums over the lags cancel on it. Rounding the large
 * entries would leave 1e-7 of them, under which the loop drifts or grows.
 */
void EM_ISA_NAME(em_keep_steady_sums)(const em_panel *panel)
{
    for (em_local c = 0; c < panel->columns; c++)
        for (int group = 0; group < panel->groups; group++) {
            const em_window w = panel->window[c][group];
            for (int row = 0; row < EM_GROUP_ROWS && w.start >= 0; row += FLOATS)
                keep_sums(panel->vector + w.start, w.count, row, panel->steady[c][group]);
        }
}

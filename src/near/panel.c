#include "near/panel.h"

/* A smaller share of its band than this would be lost in the march's sums, and a change to it as well. */
static const float LEAST_SHARE = 1e-5F;

static void keep_sums(float (*vector)[EM_GROUP_ROWS], int lags, const double *steady)
{
    double missing[EM_GROUP_ROWS];
    float least[EM_GROUP_ROWS] = {0}, smallest[EM_GROUP_ROWS], chosen[EM_GROUP_ROWS] = {0};
    for (int row = 0; row < EM_GROUP_ROWS; row++)
        missing[row] = steady[row], smallest[row] = INFINITY;
    for (int lag = 0; lag < lags; lag++)
#pragma omp simd
        for (int row = 0; row < EM_GROUP_ROWS; row++) {
            missing[row] -= vector[lag][row];
            least[row] += LEAST_SHARE * fabsf(vector[lag][row]);
        }
    for (int lag = 0; lag < lags; lag++)
#pragma omp simd
        for (int row = 0; row < EM_GROUP_ROWS; row++) {
            const float size = fabsf(vector[lag][row]);
            const bool better = (size > least[row]) & (size < smallest[row]);
            smallest[row] = better ? size : smallest[row];
            chosen[row] = better ? (float)lag : chosen[row];
        }
    for (int row = 0; row < EM_GROUP_ROWS; row++)
        if (least[row] > 0)
            vector[(int)chosen[row]][row] += (float)missing[row];
}

/*
 * A steady loop current has no charge and no a'', so the sums over the lags cancel on it. Rounding the large
 * entries would leave 1e-7 of them, under which the loop drifts or grows.
 */
void em_panel_keep_steady_sums(const em_panel *panel)
{
    for (em_local c = 0; c < panel->columns; c++)
        for (int group = 0; group < panel->groups; group++) {
            const em_window w = panel->window[c][group];
            if (w.start >= 0)
                keep_sums(panel->vector + w.start, w.count, panel->steady[c][group]);
        }
}

#include "far/scheme.h"

#include <stdlib.h>

/*
 * Frequencies that the nodes do not resolve are aliased, and over long distances they come back stronger than
 * they left. These even filters take them out and leave cubics as they are. A longer one is sharper, but
 * needs a longer delay to stay causal. With s = sin^2(omega tau / 2), they are 1, 1 - s^2, its square, and
 * the maximally flat (1 - s)^4 (1 + 4 s + 10 s^2) and (1 - s)^7 (1 + 7 s + 28 s^2 + 84 s^3).
 */
static const struct {
    int reach;
    double divisor, tap[EM_LONGEST_SMOOTHING + 1]; /* from the middle outward */
} SMOOTHING[] = {{0, 1, {1}},
                 {2, 16, {10, 4, -1}},
                 {4, 256, {134, 72, -4, -8, 1}},
                 {6, 4096, {1848, 1200, 150, -200, -60, 24, 10}},
                 {10, 1048576, {427856, 305760, 76440, -47040, -36960, 1344, 9660, 2640, -840, -560, -84}}};
enum { SMOOTHINGS = sizeof SMOOTHING / sizeof *SMOOTHING };

/* The longest filter that fits in `room` lags. It is faded in from the one before over one lag of room. */
static em_taps smooth(em_taps sharp, int longest, double room)
{
    int k = 0;
    while (k + 1 < SMOOTHINGS && SMOOTHING[k + 1].reach <= longest && room > SMOOTHING[k + 1].reach)
        k++;
    if (k == 0)
        return sharp;
    const int reach = SMOOTHING[k].reach;
    const double share = fmin(1, room - reach);
    em_taps taps = {.lag = sharp.lag - reach, .count = sharp.count + 2 * reach};
    for (int i = -reach; i <= reach; i++) {
        const double tap = share * SMOOTHING[k].tap[abs(i)] / SMOOTHING[k].divisor +
                           (1 - share) * SMOOTHING[k - 1].tap[abs(i)] / SMOOTHING[k - 1].divisor;
        for (int kernel = 0; kernel < EM_KERNELS; kernel++)
            for (int g = 0; g < sharp.count; g++)
                taps.value[kernel][g + reach + i] += tap * sharp.value[kernel][g];
    }
    return taps;
}

/* A coarse current sum_n C_n N(t / tau - n) has the potential sum_g N(g - r / tau) / (4 pi r) C_(m - g). */
em_taps em_far_taps(const em_far_scheme *scheme, int depth, int64_t distance2)
{
    const em_far_level *level = &scheme->level[depth];
    const int spacings = level->space_order - 1, times = em_level_times(level);
    if (distance2 < (int64_t)spacings * spacings)
        return (em_taps){.lag = times + 1, .count = 3};
    const double tau = em_level_tau(level, scheme->cfie.step);
    const double r = sqrt((double)distance2) * level->width / spacings, delay = fmax(r / tau, times);
    em_taps taps = {.lag = (int)(delay + 1e-9) + 1, .count = 3};
    const double x = taps.lag - delay;
    const double spline[3][3] = {{x * x / 2, 0.5 + x - x * x, (1 - x) * (1 - x) / 2},
                                 {x / tau, (1 - 2 * x) / tau, (x - 1) / tau},
                                 {1 / (tau * tau), -2 / (tau * tau), 1 / (tau * tau)}};
    const double summed[3] = {x, 1 - x, 0};
    const double *first = scheme->curl_at_test ? summed : spline[scheme->kernel_derivatives];
    for (int g = 0; g < 3; g++) {
        taps.value[0][g] = first[g] / (4 * M_PI * r);
        taps.value[1][g] = spline[0][g] / (4 * M_PI * r);
    }
    return smooth(taps, level->smoothing, delay - times);
}

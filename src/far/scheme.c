#include "far/scheme.h"

/*
 * Frequencies that the nodes do not resolve are aliased, and over long distances they come back stronger than
 * they left. The filter 1 - strength sin^4(omega tau / 2) takes them out and leaves cubics as they are.
 */
static em_taps smooth(em_taps sharp, double strength)
{
    const double filter[] = {-strength / 16, strength / 4, 1 - 3 * strength / 8, strength / 4,
                             -strength / 16};
    em_taps taps = {.lag = sharp.lag - EM_SMOOTHING, .count = sharp.count + 2 * EM_SMOOTHING};
    for (int kernel = 0; kernel < EM_KERNELS; kernel++)
        for (int g = 0; g < sharp.count; g++)
            for (int i = 0; i <= 2 * EM_SMOOTHING; i++)
                taps.value[kernel][g + i] += filter[i] * sharp.value[kernel][g];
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
    for (int g = 0; g < 3; g++) {
        taps.value[0][g] = spline[scheme->kernel_derivatives][g] / (4 * M_PI * r);
        taps.value[1][g] = spline[0][g] / (4 * M_PI * r);
    }
    /*
     * Smoothing reaches EM_SMOOTHING lags earlier. To stay causal, it is phased in as the delay exceeds an
     * interval by that much.
     */
    for (int pass = 1; pass <= level->smoothings && delay > times + pass * EM_SMOOTHING; pass++)
        taps = smooth(taps, fmin(1, delay - times - pass * EM_SMOOTHING));
    return taps;
}

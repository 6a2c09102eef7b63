#include "far/scheme.h"

/* A coarse current sum_n C_n N(t / tau - n) has the potential sum_g N(g - r / tau) / (4 pi r) C_(m - g). */
em_taps em_far_taps(const em_far_scheme *scheme, int depth, int64_t distance2)
{
    const em_far_level *level = &scheme->level[depth];
    const int spacings = level->space_order - 1, times = em_level_times(level);
    if (distance2 < (int64_t)spacings * spacings)
        return (em_taps){.lag = times + 1};
    const double tau = em_level_tau(level, scheme->cfie.step);
    const double r = sqrt((double)distance2) * level->width / spacings, delay = fmax(r / tau, times);
    em_taps taps = {.lag = (int)(delay + 1e-9) + 1};
    const double x = taps.lag - delay;
    const double spline[3][3] = {{x * x / 2, 0.5 + x - x * x, (1 - x) * (1 - x) / 2},
                                 {x / tau, (1 - 2 * x) / tau, (x - 1) / tau},
                                 {1 / (tau * tau), -2 / (tau * tau), 1 / (tau * tau)}};
    for (int g = 0; g < 3; g++) {
        taps.value[0][g] = spline[scheme->kernel_derivatives][g] / (4 * M_PI * r);
        taps.value[1][g] = spline[0][g] / (4 * M_PI * r);
    }
    return taps;
}

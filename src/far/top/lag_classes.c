#include "far/top/lag_classes.h"

#include "far/top/columns.h"

/* From one class to the next, the lags grow by one of these factors. */
enum { LEAST_RATIO = 2, MOST_RATIO = 4 };

static em_lag_class class_of(const em_far_level *level, double step, const em_top_grid *grid, int intervals,
                             int oldest)
{
    /* Smoothing brings a pair's first lag forward from its delay. */
    const double reach = (oldest + level->smoothing) * em_level_tau(level, step) / em_level_spacing(level);
    em_lag_class lags = {.intervals = intervals,
                         .outputs = intervals * em_level_times(level),
                         .oldest = oldest,
                         .inputs = oldest - 1,
                         .frequencies = oldest / 2,
                         .farthest2 = (int)fmin(fmin(reach * reach, (double)grid->farthest2), 1e9)};
    for (int i = 0; i < 3; i++) {
        const int nodes = grid->nodes[i];
        lags.extent[i] = em_min(nodes, (int)sqrt(lags.farthest2) + 1);
        lags.padded[i] = em_column_fft_length(em_min(nodes + lags.extent[i] - 1, 2 * nodes - 2));
    }
    return lags;
}

/* In an interval. */
static double points_transformed(const em_lag_classes *classes)
{
    double sum = 0;
    for (const em_lag_class *lags = classes->of; lags < classes->of + classes->count; lags++)
        sum += em_lag_class_points(lags) * lags->frequencies / lags->intervals;
    return sum;
}

em_lag_classes em_lag_classes_of(const em_far_scheme *scheme, int depth, const em_top_grid *grid)
{
    const em_far_level *level = &scheme->level[depth];
    const int times = em_level_times(level);
    const double step = scheme->cfie.step;
    em_lag_classes best = {1, {class_of(level, step, grid, 1, grid->oldest)}};
    for (int first_ratio = LEAST_RATIO; first_ratio <= MOST_RATIO; first_ratio++)
        for (int ratio = LEAST_RATIO; ratio <= MOST_RATIO; ratio++) {
            em_lag_classes classes = {.count = 1};
            for (int last = 1, next = first_ratio;
                 next * times < grid->oldest && classes.count < EM_MOST_LAG_CLASSES;
                 last = next, next *= ratio) {
                classes.of[classes.count - 1] = class_of(level, step, grid, last, next * times);
                classes.of[classes.count++] = class_of(level, step, grid, next, grid->oldest);
                if (points_transformed(&classes) < points_transformed(&best))
                    best = classes;
            }
        }
    return best;
}

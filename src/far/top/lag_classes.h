/* How the lean top convolution divides its lags into classes. */
#ifndef EM_LAG_CLASSES_H
#define EM_LAG_CLASSES_H

#include "far/top/grid.h"

enum { EM_MOST_LAG_CLASSES = 16 };

/**
 * The lags from outputs + 1 to `oldest`. They are so long that the next `outputs` time nodes need only
 * moments that are known, so the class is applied once in `intervals` intervals, to the latest `inputs` time
 * nodes.
 */
typedef struct {
    int intervals, outputs, oldest, inputs;
    int frequencies; /* in time */
    int farthest2;   /* the squared distance, in spacings, beyond which the kernel has none of these lags */
    int extent[3];   /* the kernel is zero from this many spacings on, along each axis */
    int padded[3];
} em_lag_class;

typedef struct {
    int count;
    em_lag_class of[EM_MOST_LAG_CLASSES]; /* the shortest lags first */
} em_lag_classes;

static inline double em_lag_class_points(const em_lag_class *lags)
{
    return (double)lags->padded[0] * lags->padded[1] * lags->padded[2];
}

/** The division that transforms the fewest points, for the level at `depth` as the top. */
em_lag_classes em_lag_classes_of(const em_far_scheme *scheme, int depth, const em_top_grid *grid);

#endif

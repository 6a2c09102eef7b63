/* The choices that define the far field; doc/theory.md, "Far field". */
#ifndef EM_SCHEME_H
#define EM_SCHEME_H

#include "far/interpolant.h"
#include "model/cfie.h"
#include "tree/octree.h"

/**
 * The seven moments: the vector potential's three, then the charge's and the curl's three, whose kernel is U.
 */
enum { EM_MOMENTS = 7, EM_CHARGE = 3, EM_CURL = 4, EM_KERNELS = 2 };
static const int EM_KERNEL_FIRST[EM_KERNELS + 1] = {0, EM_CHARGE, EM_MOMENTS};

typedef struct {
    double width;
    int steps; /* in an interval; light takes at least so many to cross the width */
    int space_order, time_order;
    int smoothings; /* passes of the filter that damps the frequencies that the nodes do not resolve */
} em_far_level;

typedef struct {
    em_cfie cfie;
    int test_points, source_points; /* of the quadrature rules; the first is the near field's too */
    int kernel_derivatives;         /* of the two in a''; the interpolant takes the rest */
    em_interpolant in_space;
    em_far_level level[EM_MAX_DEPTH + 1]; /* by depth, from 1 */
} em_far_scheme;

static inline int em_level_nodes(const em_far_level *level)
{
    return level->space_order * level->space_order * level->space_order;
}

/** The time nodes that each interval adds. */
static inline int em_level_times(const em_far_level *level)
{
    return level->time_order - 1;
}

/** The floats in one cell's moments at one time node: [moment][x][y][z]. */
static inline int em_level_floats(const em_far_level *level)
{
    return EM_MOMENTS * em_level_nodes(level);
}

/** tau, the spacing of the time nodes. */
static inline double em_level_tau(const em_far_level *level, double step)
{
    return level->steps * step / em_level_times(level);
}

/** Each smoothing widens a kernel by EM_SMOOTHING lags on each side. */
enum { EM_SMOOTHING = 2, EM_MOST_SMOOTHINGS = 2 };

/** The two kernels between a pair of nodes, at the lags where they are not zero. */
typedef struct {
    int lag, count; /* the first lag, in time nodes, is always more than an interval */
    double value[EM_KERNELS][3 + 2 * EM_SMOOTHING * EM_MOST_SMOOTHINGS];
} em_taps;

/** Taps for a greater distance never end earlier. */
static inline int em_taps_oldest(em_taps taps)
{
    return taps.lag + taps.count - 1;
}

/** For nodes sqrt(distance2) spacings apart. Zero within a cell's width, where no two far nodes are. */
em_taps em_far_taps(const em_far_scheme *scheme, int depth, int64_t distance2);

#endif

/* The choices that define the far field; doc/theory.md, "Far field". */
#ifndef EM_SCHEME_H
#define EM_SCHEME_H

#include "far/interpolant.h"
#include "model/cfie.h"
#include "tree/octree.h"

/**
 * The moments: 0 to 2 of J for the vector potential, 3 of div J for the charge, and, unless the curl is taken
 * at the test point, 4 to 6 for the curl. The first three use kernel 0, which may carry time derivatives; the
 * others use kernel 1, the plain retarded potential. The local coefficients are numbered alike.
 */
enum { EM_MOST_MOMENTS = 7, EM_CHARGE = 3, EM_CURL = 4, EM_KERNELS = 2 };

static inline int em_kernel_first(int kernel)
{
    return kernel * EM_CHARGE;
}

/** How many of so many moments use a kernel. */
static inline int em_kernel_moments(int kernel, int moments)
{
    return kernel == 0 ? EM_CHARGE : moments - EM_CHARGE;
}

typedef struct {
    double width;
    int steps; /* in an interval; light takes at least so many to cross the width */
    int space_order, time_order;
    int smoothing; /* the most lags by which the filter against unresolved frequencies may widen a kernel */
} em_far_level;

typedef struct {
    em_cfie cfie;
    int test_points, source_points; /* of the quadrature rules; the first is the near field's too */
    int kernel_derivatives;         /* how many of the two d/dt in a'' act on the kernel */
    bool true_difference;           /* L2P takes its one derivative of a by em_difference_filter */
    bool curl_at_test; /* L2P takes the curl, and kernel 0 is the running sum of that of a'; see locals.c */
    bool lean_top;     /* the top convolution takes the form in far/top/lean.h */
    bool efie_alone;   /* no triangle has an MFIE weight */
    em_interpolant in_space;
    em_far_level level[EM_MAX_DEPTH + 1]; /* by depth, from 1 */
} em_far_scheme;

static inline int em_scheme_moments(const em_far_scheme *scheme)
{
    return scheme->curl_at_test ? EM_CURL : EM_MOST_MOMENTS;
}

/** The local coefficients at a node. */
static inline int em_scheme_locals(const em_far_scheme *scheme)
{
    return scheme->curl_at_test && scheme->efie_alone ? EM_CURL : EM_MOST_MOMENTS;
}

static inline int em_level_nodes(const em_far_level *level)
{
    return level->space_order * level->space_order * level->space_order;
}

/** The time nodes that each interval adds. */
static inline int em_level_times(const em_far_level *level)
{
    return level->time_order - 1;
}

/** The spacing of the nodes in space. */
static inline double em_level_spacing(const em_far_level *level)
{
    return level->width / (level->space_order - 1);
}

/** tau, the spacing of the time nodes. */
static inline double em_level_tau(const em_far_level *level, double step)
{
    return level->steps * step / em_level_times(level);
}

enum { EM_LONGEST_SMOOTHING = 10 };

/**
 * The two kernels between a pair of nodes, as the taps of a filter in time: their values at the lags where
 * they are not zero.
 */
typedef struct {
    int lag, count; /* the first lag, in time nodes, is always more than an interval */
    double value[EM_KERNELS][3 + 2 * EM_LONGEST_SMOOTHING];
} em_taps;

/** The greatest lag. It never falls as the distance grows. */
static inline int em_taps_oldest(em_taps taps)
{
    return taps.lag + taps.count - 1;
}

/**
 * The taps for nodes sqrt(distance2) node spacings apart. They are zero at less than a cell's width, since
 * the nodes of far cells are never that close.
 */
em_taps em_far_taps(const em_far_scheme *scheme, int depth, int64_t distance2);

#endif

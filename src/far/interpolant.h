/* Interpolation on equally spaced nodes, both ends included, and the filters in time that follow from it. */
#ifndef EM_INTERPOLANT_H
#define EM_INTERPOLANT_H

enum { EM_MIN_ORDER = 3, EM_MAX_SPACE_ORDER = 12, EM_MAX_TIME_ORDER = 65 };

/**
 * Cubic Hermite pieces, with slopes from differences of the nodes' values. One polynomial through six or more
 * nodes would be more exact, but it amplifies what the nodes do not resolve, and the march then blows up.
 */
typedef enum {
    EM_THIRD_ORDER, /* slopes from three nodes: the paper's, and always the one in time */
    EM_FOURTH_ORDER /* slopes from five nodes, or from the last four near an end */
} em_interpolant;

/** Fills weight[order] for a derivative (0, 1 or 2) at x, where the nodes span [0, 1]. x may lie outside. */
void em_interpolate(em_interpolant kind, int order, double x, int derivative, double *weight);

/**
 * The filter in time of P2M and M2M. It maps a quadratic spline with `fine` coefficients in an interval to
 * one with time_order - 1. Fills filter[time_order - 1][fine + 2], whose first two columns are for the last
 * two coefficients of the interval before.
 */
void em_coarsening_filter(int time_order, int fine, float *filter);

/**
 * The filter in time of L2L and L2P. Fills filter[fine][time_order] with the weights of an interval's nodes
 * for sum_k factor[k] (d/dx)^k, at x = 1 / fine, 2 / fine, ..., 1.
 */
void em_sampling_filter(int time_order, int fine, const double factor[3], float *filter);

/**
 * The same for `factor` d/dx, as the difference of the values half a step later and earlier. Fills
 * filter[fine + 1][time_order]; the last row is for the next interval's first step. Its sum over the steps
 * vanishes whatever the nodes hold, so nothing is aliased to zero frequency, where it would drive loops.
 */
void em_difference_filter(int time_order, int fine, double factor, float *filter);

#endif

/*
 * The temporal basis functions: J(t) = sum_b J^b N(t / dt - b), with N the B-spline of order d on [0, d + 1].
 */
#ifndef EM_SPLINE_H
#define EM_SPLINE_H

enum { EM_MAX_SPLINE_ORDER = 3 };

/** N(k) for k = 1, 2 or 3; it is zero at all other whole numbers. So J(a dt) = sum_k N(k) J^(a-k). */
static inline double em_spline_at_knot(int order, int k)
{
    static const double value[][EM_MAX_SPLINE_ORDER] = {{1}, {0.5, 0.5}, {1.0 / 6, 4.0 / 6, 1.0 / 6}};
    return value[order - 1][k - 1];
}

/** N'(k), from the left. */
static inline double em_spline_slope_at_knot(int order, int k)
{
    static const double slope[][EM_MAX_SPLINE_ORDER] = {{1, -1}, {1, -1}, {0.5, 0, -0.5}};
    return slope[order - 1][k - 1];
}

#endif

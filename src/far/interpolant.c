#include "far/interpolant.h"

#include "base/index.h"

#include <math.h>
#include <string.h>

/* Adds `factor` times the slope at a node. */
static void add_slope(em_interpolant kind, int order, int node, double factor, double *weight)
{
    /*
     * Finite-difference stencils, by kind and by the node's distance from the nearer end. Entry k is for the
     * node k - 2 places further inward.
     */
    static const double differences[2][3][6] = {{{0, 0, -1.5, 2, -0.5}, {0, -0.5, 0, 0.5}, {0, -0.5, 0, 0.5}},
                                                {{0, 0, -11.0 / 6, 3, -1.5, 1.0 / 3},
                                                 {0, -1.0 / 3, -0.5, 1, -1.0 / 6},
                                                 {1.0 / 12, -2.0 / 3, 0, 2.0 / 3, -1.0 / 12}}};
    const int inward = 2 * node < order ? 1 : -1, from_end = em_min(2, em_min(node, order - 1 - node));
    const double *difference = differences[kind == EM_FOURTH_ORDER && order > 3][from_end];
    for (int k = 0; k < 6; k++)
        if (difference[k] != 0)
            weight[node + (k - 2) * inward] += inward * factor * difference[k];
}

static void hermite(em_interpolant kind, int order, double x, int derivative, double *weight)
{
    /*
     * The second derivative jumps at a node, so a point on one always takes the piece before it, whatever the
     * rounding.
     */
    const int piece = em_max(0, em_min(order - 2, (int)floor(x - 1e-9)));
    const double s = x - piece;
    const double right[3] = {s * s * (3 - 2 * s), 6 * s * (1 - s), 6 - 12 * s};
    const double left_slope[3] = {s * (1 - s) * (1 - s), (1 - s) * (1 - 3 * s), 6 * s - 4};
    const double right_slope[3] = {s * s * (s - 1), s * (3 * s - 2), 6 * s - 2};
    memset(weight, 0, (size_t)order * sizeof *weight);
    weight[piece] = (derivative == 0) - right[derivative];
    weight[piece + 1] = right[derivative];
    add_slope(kind, order, piece, left_slope[derivative], weight);
    add_slope(kind, order, piece + 1, right_slope[derivative], weight);
}

void em_interpolate(em_interpolant kind, int order, double x, int derivative, double *weight)
{
    hermite(kind, order, x * (order - 1), derivative, weight);
    for (int k = 0; k < derivative; k++)
        for (int node = 0; node < order; node++)
            weight[node] *= order - 1;
}

/*
 * The weight in the third running sum up to node n of a sample at x node spacings into the interval. Inside
 * the interval it is interpolated from the weights of the nodes.
 */
static double running_sum_weight(int time_order, int n, double x)
{
    if (x <= 0)
        return (n - x + 1) * (n - x + 2) / 2;
    if (x >= time_order - 1)
        return 0;
    double weight[EM_MAX_TIME_ORDER], sum = 0;
    hermite(EM_THIRD_ORDER, time_order, x, 0, weight);
    for (int node = 0; node <= n; node++)
        sum += weight[node] * (n - node + 1) * (n - node + 2) / 2;
    return sum;
}

/*
 * The paper takes moments of the third difference of J; here three running sums are applied to those moments
 * (doc/theory.md, "Far field"). The interpolant reproduces quadratics, so sums and differences cancel for all
 * earlier intervals. The filter is therefore short, and single precision suffices.
 */
void em_coarsening_filter(int time_order, int fine, float *filter)
{
    static const double difference[4] = {1, -3, 3, -1};
    const double h = (time_order - 1.0) / fine;
    for (int n = 0; n < time_order - 1; n++)
        for (int b = -2; b < fine; b++) {
            double sum = 0;
            for (int k = 0; k < 4; k++)
                sum += difference[k] * running_sum_weight(time_order, n, (b + k) * h);
            *filter++ = fabs(sum) < 1e-11 ? 0 : (float)(sum / (h * h));
        }
}

void em_sampling_filter(int time_order, int fine, const double factor[3], float *filter)
{
    for (int i = 0; i < fine; i++) {
        double weight[3][EM_MAX_TIME_ORDER];
        for (int k = 0; k < 3; k++)
            em_interpolate(EM_THIRD_ORDER, time_order, (i + 1.0) / fine, k, weight[k]);
        for (int node = 0; node < time_order; node++)
            *filter++ = (float)(factor[0] * weight[0][node] + factor[1] * weight[1][node] +
                                factor[2] * weight[2][node]);
    }
}

/* The central difference of v - h^2 v'' / 24 over a step h is v' to fourth order. */
void em_difference_filter(int time_order, int fine, double factor, float *filter)
{
    double earlier[EM_MAX_TIME_ORDER] = {0};
    for (int i = 0; i <= fine; i++) {
        double value[EM_MAX_TIME_ORDER], bend[EM_MAX_TIME_ORDER];
        em_interpolate(EM_THIRD_ORDER, time_order, (i + 1.5) / fine, 0, value);
        em_interpolate(EM_THIRD_ORDER, time_order, (i + 1.5) / fine, 2, bend);
        for (int node = 0; node < time_order; node++) {
            const double later = i < fine ? value[node] - bend[node] / (24.0 * fine * fine) : 0;
            *filter++ = (float)(factor * fine * (later - earlier[node]));
            earlier[node] = later;
        }
    }
}

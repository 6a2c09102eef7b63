/* The interpolants, the filters in time and the kernel's taps are exact for polynomials. */
#include "far/scheme.h"
#include "support/bodies.h"

static double power_derivative(double x, int degree, int derivative)
{
    return derivative > degree
               ? 0
               : tgamma(degree + 1) / tgamma(degree - derivative + 1) * pow(x, degree - derivative);
}

static void check_interpolant(em_interpolant kind, int order)
{
    const int exact = kind == EM_FOURTH_ORDER && order > 3 ? 3 : 2;
    double weight[EM_MAX_TIME_ORDER];
    for (int trial = 0; trial < 60; trial++) {
        const double x = 0.5 + 0.6 * noise(trial, order, 0);
        const int degree = trial % (exact + 1), derivative = trial / 20;
        em_interpolate(kind, order, x, derivative, weight);
        double sum = 0;
        for (int node = 0; node < order; node++)
            sum += weight[node] * pow(node / (order - 1.0), degree);
        CHECK_BELOW(fabs(sum - power_derivative(x, degree, derivative)), 1e-10);
    }
    for (int node = 0; node < order; node++) {
        em_interpolate(kind, order, node / (order - 1.0), 0, weight);
        for (int other = 0; other < order; other++)
            CHECK_BELOW(fabs(weight[other] - (node == other)), 1e-12);
    }
}

/* The coefficient of N(t / h - n) in t^degree, for a degree up to 2. */
static double coefficient(int degree, double h, int n)
{
    return pow((n + 1.5) * h, degree) - (degree == 2) * h * h / 4;
}

static void check_coarsening(int order, int fine)
{
    float filter[16 * 64];
    em_coarsening_filter(order, fine, filter);
    for (int degree = 0; degree <= 2; degree++)
        for (int n = 0; n < order - 1; n++) {
            double sum = 0;
            for (int b = -2; b < fine; b++)
                sum += filter[n * (fine + 2) + b + 2] * coefficient(degree, 1.0 / fine, b);
            CHECK_BELOW(fabs(sum - coefficient(degree, 1.0 / (order - 1), n)), 1e-5);
        }
}

/* Its sum over the steps vanishes for any nodes, and two intervals together differentiate a quadratic. */
static void check_difference(int order, int fine)
{
    float filter[(30 + 1) * 12];
    em_difference_filter(order, fine, 1, filter);
    for (int node = 0; node < order; node++) {
        double sum = 0;
        for (int i = 0; i <= fine; i++)
            sum += filter[i * order + node];
        CHECK_BELOW(fabs(sum), 1e-4);
    }
    for (int i = 0; i < fine; i++) {
        double slope = 0;
        for (int node = 0; node < order; node++) {
            const double x = node / (order - 1.0);
            slope +=
                filter[i * order + node] * x * x + (i == 0) * filter[fine * order + node] * (x - 1) * (x - 1);
        }
        CHECK_BELOW(fabs(slope - 2 * (i + 1.0) / fine), 1e-4);
    }
}

static void check_taps(int order, int smoothing, int derivatives)
{
    em_far_scheme scheme = {.cfie.step = 0.01, .kernel_derivatives = derivatives};
    scheme.level[1] = (em_far_level){0.105, 10, 4, order, smoothing};
    const double tau = em_level_tau(&scheme.level[1], scheme.cfie.step);
    int oldest = 0;
    for (int distance2 = 9; distance2 < 900; distance2++) {
        const em_taps taps = em_far_taps(&scheme, 1, distance2);
        const double r = sqrt(distance2) * 0.035;
        CHECK(taps.lag >= order && em_taps_oldest(taps) >= oldest);
        oldest = em_taps_oldest(taps);
        for (int test = 0; test < 6; test++) {
            double sum = 0;
            for (int g = 0; g < taps.count; g++)
                sum += taps.value[test / 3][g] * coefficient(test % 3, tau, -taps.lag - g);
            CHECK_BELOW(fabs(4 * M_PI * r * sum - power_derivative(-r, test % 3, test < 3 ? derivatives : 0)),
                        1e-9);
        }
    }
}

int main(void)
{
    for (int order = 3; order <= 12; order++) {
        check_interpolant(EM_THIRD_ORDER, order);
        check_interpolant(EM_FOURTH_ORDER, order);
        for (int fine = 1; fine <= 50; fine += 7)
            check_coarsening(order, fine);
        for (int smoothing = 0; smoothing <= EM_LONGEST_SMOOTHING; smoothing += 2)
            check_taps(order, smoothing, order % 3);
        for (int fine = 2; fine <= 30; fine += 7)
            check_difference(order, fine);
    }
    return 0;
}

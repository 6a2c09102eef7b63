#include "far/orders.h"

/* Caps the squared error, which stops growing once a frequency is not resolved at all. */
static double saturated2(double error2)
{
    return error2 / (1 + error2);
}

/*
 * The squared error of interpolation in space, for a wave with a phase of u radians between nodes. At u = 0
 * the error from the variation of 1 / r across a cell remains. On a face parallel to the cells' faces the
 * error is the same everywhere and does not average out: `coherence` is 1 with no such face, and 2 on a cube.
 */
static double space_error2(em_interpolant kind, int order, double coherence, double u)
{
    const double spacing = 1.0 / (order - 1);
    const bool third = order == 3 || kind == EM_THIRD_ORDER;
    const double still = coherence * spacing * spacing * (third ? 0.0132 : 0.025 * spacing);
    const double moving = third ? 0.051 * sqrt(coherence) * u * u : 0.055 * u * u * u;
    return saturated2(still * still + moving * moving);
}

/*
 * The squared error of interpolation in time and of smoothing, for a phase of w radians between time nodes.
 */
static double time_error2(double w, int smoothing)
{
    const double second = 0.012 * w * w, third = 0.06 * w * w * w;
    const double fourth = 0.0125 * em_min(smoothing, 4) * w * w * w * w;
    return saturated2(second * second + third * third + fourth * fourth);
}

/* About 1.3 times the least that kept aircraft, pipes and cavities stable. Three nodes interpolate to a lower
 * order, and need more. */
double em_level_charge_damping(const em_far_level *level)
{
    const double spacing = em_level_spacing(level);
    return (level->space_order > EM_MIN_ORDER ? 0.048 : 0.07) * spacing * spacing;
}

/* The charge damper's inductance, which is proportional to its coefficient and to tau. */
static double damper_error2(double coefficient, double omega, double tau)
{
    return saturated2(pow(1.6 * coefficient * omega * omega * omega * tau, 2));
}

double em_level_error2(const em_error_model *model, const em_far_scheme *scheme, int depth)
{
    const em_far_level *level = &scheme->level[depth];
    const double spacing = em_level_spacing(level), tau = em_level_tau(level, scheme->cfie.step);
    const double damping = model->damping * em_level_charge_damping(level);
    double sum = 0;
    for (int i = 0; i < EM_BAND_BINS; i++)
        sum += model->share[i] * (space_error2(scheme->in_space, level->space_order, 1 + sqrt(model->aligned),
                                               model->omega[i] * spacing) +
                                  time_error2(model->omega[i] * tau, level->smoothing) +
                                  damper_error2(damping, model->omega[i], tau));
    return model->sensitivity * model->sensitivity * sum;
}

#include "far/orders.h"

const em_error_constants EM_ERROR_CONSTANTS = {
    .still3 = 0.0132,
    .still4 = 0.025,
    .moving3 = 0.051,
    .moving4 = 0.055,
    .time2 = 0.012,
    .time3 = 0.06,
    .smoothing = 0.0125,
    .damper = 1.6,
};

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
static double space_error2(const em_error_constants *c, em_interpolant kind, int order, double coherence,
                           double u)
{
    const double spacing = 1.0 / (order - 1);
    const bool third = order == 3 || kind == EM_THIRD_ORDER;
    const double still = coherence * spacing * spacing * (third ? c->still3 : c->still4 * spacing);
    const double moving = third ? c->moving3 * sqrt(coherence) * u * u : c->moving4 * u * u * u;
    return saturated2(still * still + moving * moving);
}

/*
 * The squared error of interpolation in time and of smoothing, for a phase of w radians between time nodes.
 */
static double time_error2(const em_error_constants *c, double w, int smoothing)
{
    const double second = c->time2 * w * w, third = c->time3 * w * w * w;
    const double fourth = c->smoothing * em_min(smoothing, 4) * w * w * w * w;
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
static double damper_error2(const em_error_constants *c, double coefficient, double omega, double tau)
{
    return saturated2(pow(c->damper * coefficient * omega * omega * omega * tau, 2));
}

double em_level_error2_at(const em_error_constants *c, const em_error_model *model,
                          const em_far_scheme *scheme, int depth)
{
    const em_far_level *level = &scheme->level[depth];
    const double spacing = em_level_spacing(level), tau = em_level_tau(level, scheme->cfie.step);
    const double damping = model->damping * em_level_charge_damping(level);
    double sum = 0;
    for (int i = 0; i < EM_BAND_BINS; i++)
        sum += model->share[i] * (space_error2(c, scheme->in_space, level->space_order,
                                               1 + sqrt(model->aligned), model->omega[i] * spacing) +
                                  time_error2(c, model->omega[i] * tau, level->smoothing) +
                                  damper_error2(c, damping, model->omega[i], tau));
    return model->sensitivity * model->sensitivity * sum;
}

double em_level_error2(const em_error_model *model, const em_far_scheme *scheme, int depth)
{
    return em_level_error2_at(&EM_ERROR_CONSTANTS, model, scheme, depth);
}

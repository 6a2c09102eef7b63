#include "model/damping.h"

enum { SAMPLES = 1024 };

/* The charge damper's lags, times its cutoff: fewer would blur its resistance into the band. */
static const double CHARGE_RADIANS = 26;

/*
 * The autocorrelation of a Hann window of `lags` samples, 1 at lag 0. Its transform is nowhere negative, so
 * a resistance that is smoothed by it stays passive.
 */
static double lag_window(int lag, int lags)
{
    double sum = 0, whole = 0;
    for (int n = 0; n < lags; n++) {
        const double here = pow(sin(M_PI * (n + 1) / (lags + 1)), 2);
        whole += here * here;
        sum += n + lag < lags ? here * pow(sin(M_PI * (n + lag + 1) / (lags + 1)), 2) : 0;
    }
    return sum / whole;
}

/* From the taps of Z to those of (1 - z^-1) / dt Z, whose sum stays exactly zero after rounding. */
static void differentiate(double step, int lags, const double *impedance, em_damper_filter *filter)
{
    *filter = (em_damper_filter){.taps = lags + 1};
    for (int lag = 1; lag <= lags; lag++) {
        filter->tap[lag] = (float)(((lag < lags ? impedance[lag] : 0) - impedance[lag - 1]) / step);
        filter->tap[0] -= filter->tap[lag];
    }
}

/*
 * Resistance at any frequency is inductance in the band, so there is no more than the far field's error calls
 * for: it falls steeply below the cutoff, and as 1 / frequency^2 far above, where div J is large anyway.
 */
static double charge_resistance(double over_cutoff)
{
    return fmin(1, fmin(pow(over_cutoff, 6), pow(1.5 / over_cutoff, 2)));
}

/* A causal filter's real part is the cosine series of its taps. */
void em_charge_damper_filter(double step, double cutoff, em_damper_filter *filter)
{
    const int lags = (int)fmin(EM_MAX_DAMPER_TAPS - 1, ceil(CHARGE_RADIANS / cutoff));
    double impedance[EM_MAX_DAMPER_TAPS] = {0};
    for (int i = 0; i < SAMPLES; i++) {
        const double phi = M_PI * (i + 0.5) / SAMPLES, weight = charge_resistance(phi / cutoff) / SAMPLES;
        for (int lag = 0; lag < lags; lag++)
            impedance[lag] += weight * cos(lag * phi);
    }
    for (int lag = 1; lag < lags; lag++)
        impedance[lag] *= 2 * lag_window(lag, lags);
    differentiate(step, lags, impedance, filter);
}

void em_nyquist_damper_filter(double step, int lags, em_damper_filter *filter)
{
    double impedance[EM_MAX_DAMPER_TAPS], peak = 0;
    for (int lag = 0; lag < lags; lag++)
        peak += impedance[lag] = (lag > 0 ? 2 : 1) * lag_window(lag, lags);
    for (int lag = 0; lag < lags; lag++)
        impedance[lag] *= (lag % 2 ? -1 : 1) / peak;
    differentiate(step, lags, impedance, filter);
}

/*
 * Z = k0 / s + k / (s + g): a capacitor, in series with another that has a resistor across it. With
 * a = rate / dt, g = 3 a, k0 = a^2 / 3 and k = 8 a^2 / 3, the three roots of s + Z lie at -a. Above g the
 * resistance falls as 1 / frequency^2, which leaves the Q of resonances alone. J half a step back is
 * extrapolated from lags 1 and 2, so that Z1 does not change when this damper is switched on.
 */
void em_loop_damper_filter(double step, double rate, em_damper_filter *filter)
{
    const double stiffness = 3 * rate * rate / (step * step);
    *filter = (em_damper_filter){3, {0, 1.5 * stiffness, -0.5 * stiffness}, 8.0 / 9, 3 * rate};
}

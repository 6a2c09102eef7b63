/* The dampers' filters are passive, act where they should, and next to nowhere else. */
#include "model/damping.h"
#include "support/check.h"

#include <complex.h>

static const double STEP = 0.02;
enum { SAMPLES = 4000 };

/* Z at phi radians a step. */
static double complex impedance(const em_damper_filter *filter, double phi)
{
    const double complex delay = cexp(-I * phi);
    double complex sum = 0;
    for (int lag = 0; lag < filter->taps; lag++)
        sum += filter->tap[lag] * cexp(-I * phi * lag);
    sum *= 1 - filter->lowpass_gain * filter->lowpass_rate / (1 - (1 - filter->lowpass_rate) * delay);
    return sum * STEP / (1 - delay);
}

static void check_passive_and_still(const em_damper_filter *filter)
{
    for (int i = 1; i <= SAMPLES; i++)
        CHECK_BELOW(-creal(impedance(filter, M_PI * i / SAMPLES)), 1e-6);
    double sum = filter->tap[0];
    for (int lag = 1; lag < filter->taps; lag++)
        sum += (float)filter->tap[lag];
    CHECK_BELOW(fabs(sum), 1e-13);
}

/* A loop of inductance L that has been set drifting; gives the largest current from step `from` on. */
static double loop_current(const em_damper_filter *f, double inductance, int from)
{
    double j1 = 1, j2 = 0, lowpass = 0, most = 0;
    for (int b = 0; b < 2 * from + 2000; b++) {
        const double x = f->tap[1] * j1 + f->tap[2] * j2;
        lowpass += f->lowpass_rate * (f->lowpass_gain * x - lowpass);
        const double j = 2 * j1 - j2 - STEP * STEP * (x - lowpass) / inductance;
        j2 = j1, j1 = j;
        most = b >= from ? fmax(most, fabs(j)) : 0;
    }
    return most;
}

int main(void)
{
    em_damper_filter filter;
    uint64_t seed = 1;
    for (int trial = 0; trial < 10; trial++) {
        const double cutoff = random_between(&seed, 0.11, 1.3);
        em_charge_damper_filter(STEP, cutoff, &filter);
        check_passive_and_still(&filter);
        CHECK_BELOW(fabs(creal(impedance(&filter, 1.25 * cutoff)) - 1), 0.1);
        CHECK_BELOW(creal(impedance(&filter, 0.4 * cutoff)), 0.02);
        em_nyquist_damper_filter(STEP, 64 + 20 * trial, &filter);
        check_passive_and_still(&filter);
        CHECK_BELOW(cabs(impedance(&filter, M_PI) - 1), 1e-5);
        CHECK_BELOW(cabs(impedance(&filter, 0.3)), 0.3 / (64 + 20 * trial));
    }
    em_loop_damper_filter(STEP, 2e-3, &filter);
    for (int k = -1; k <= 1; k++)
        CHECK_BELOW(loop_current(&filter, pow(4, k), 30000), 1e-2 * loop_current(&filter, pow(4, k), 0));
    /* On the smallest loop that could resonate in the band, it would leave a Q of over 1e4. */
    CHECK_BELOW(fabs(creal(impedance(&filter, 0.3))) / (0.3 / STEP), 1e-4);
    CHECK(em_loop_damper_share(&filter, 0) == 0 && em_loop_damper_share(&filter, 200) == 1);
    return 0;
}

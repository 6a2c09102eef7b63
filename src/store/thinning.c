#include "store/thinning.h"

#include <math.h>

/*
 * A sinc cut off at half the stored rate, under a Kaiser window. Its gain is within about 1e-4 of 1 up to
 * PASSBAND times that rate, and below about 1e-4 at all frequencies that would alias into that band. These
 * numbers are part of the file format.
 */
enum { HALF_SPAN = 12 };
static const double KAISER_BETA = 8, PASSBAND = 0.39;

static double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-17 * sum; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

int em_thinning_stride(double band_top, double step)
{
    return (int)fmax(1, fmin(PASSBAND / (band_top * step), EM_MAX_STRIDE));
}

int em_thinning_create(em_pool *pool, int stride, em_thinning *thinning)
{
    *thinning = stride == 1 ? (em_thinning){.stride = 1, .span = 1}
                            : (em_thinning){.stride = stride,
                                            .span = 2 * HALF_SPAN,
                                            .lead = HALF_SPAN - 1,
                                            .reach = HALF_SPAN * stride - 1};
    const int reach = thinning->reach;
    TRY(EM_ALLOC(pool, thinning->taps, 2 * reach + 1));
    double sum = 0;
    for (int k = -reach; k <= reach; k++) {
        const double x = M_PI * k / stride, u = k / (reach + 1.0);
        thinning->taps[k + reach] = (k ? sin(x) / x : 1) * bessel_i0(KAISER_BETA * sqrt(1 - u * u));
        sum += thinning->taps[k + reach];
    }
    for (int k = 0; k <= 2 * reach; k++)
        thinning->taps[k] /= sum;
    return ECHOMOT_OK;
}

double em_thinning_band(const em_thinning *thinning)
{
    return thinning->stride == 1 ? 0.5 : PASSBAND / thinning->stride;
}

double em_thinning_gain(const em_thinning *thinning, double frequency)
{
    double gain = 0;
    for (int k = -thinning->reach; k <= thinning->reach; k++)
        gain += thinning->taps[k + thinning->reach] * cos(2 * M_PI * frequency * k);
    return gain;
}

/*
 * Vectorised log(a / b) and atan2, accurate to about 2e-16. Each takes one division and is inlined. A vector
 * maths library would need a second division, and a call that spills every register.
 */
#ifndef EM_ELEMENTARY_H
#define EM_ELEMENTARY_H

#include "base/simd.h"

/** 1 + s/3 + s^2/5 + ..., for |s| < 0.042: atanh(t) / t at s = t^2, and atan(t) / t at s = -t^2. */
KERNEL vdouble odd_series(vdouble s)
{
    const vdouble s2 = s * s, s4 = s2 * s2;
    const vdouble low = (1.0 / 3 + s * (1.0 / 5)) + s2 * (1.0 / 7 + s * (1.0 / 9));
    const vdouble middle = (1.0 / 11 + s * (1.0 / 13)) + s2 * (1.0 / 15 + s * (1.0 / 17));
    const vdouble high = 1.0 / 19 + s * (1.0 / 21);
    return 1 + s * (low + s4 * (middle + s4 * high));
}

/** log(a / b) for positive normal numbers. */
KERNEL vdouble log_quotient(vdouble a, vdouble b)
{
    /* The difference of the bit patterns gives the k that brings a / (2^k b) within [2/3, 3/2]. */
    const vbits shift = ((vbits)a - (vbits)b + (UINT64_C(1) << 51)) & (UINT64_MAX << 52);
    const vdouble scaled = (vdouble)((vbits)b + shift);
    const vbits biased = (shift + (UINT64_C(1) << 63)) >> 52;
    const vdouble k = (vdouble)(biased | (vbits)vdouble_of(0x1p52)) - (0x1p52 + 2048);
    const vdouble t = (a - scaled) / (a + scaled);
    return k * M_LN2 + 2 * t * odd_series(t * t);
}

/** atan2(y, x), away from the origin. */
KERNEL vdouble angle_of(vdouble y, vdouble x)
{
    const double tan_1_16 = 0.19891236737965800691,
                 tan_3_16 = 0.66817863791929891999; /* of pi/16 and 3 pi/16 */
    const vdouble zero = {0}, ax = vabs(x), ay = vabs(y), low = vmin(ax, ay), high = vmax(ax, ay);
    /* Reduce the angle by the nearest of 0, pi/8 and pi/4. */
    const vdouble first = tan_1_16 * high, second = tan_3_16 * high;
    const vdouble slope = if_less(low, first, zero, if_less(low, second, zero + (M_SQRT2 - 1), zero + 1));
    const vdouble turn = if_less(low, first, zero, if_less(low, second, zero + M_PI / 8, zero + M_PI / 4));
    const vdouble t = (low - slope * high) / (high + slope * low);
    const vdouble octant = turn + t * odd_series(-t * t);
    const vdouble quadrant = if_less(ax, ay, M_PI / 2 - octant, octant);
    return with_sign(if_less(x, zero, M_PI - quadrant, quadrant), y);
}

/** The sum of atan2(y[k], x[k]), from the angle of one complex product. */
KERNEL vdouble angle_sum(const vdouble y[3], const vdouble x[3])
{
    /*
     * The product gives the sum modulo 2 pi. Rounding each angle to the middle of its quadrant gives it to
     * within 3 pi / 4, which fixes the multiple of 2 pi.
     */
    const vdouble zero = {0};
    vdouble rough = zero;
    UNROLL
    for (int k = 0; k < 3; k++)
        rough += with_sign(if_less(x[k], zero, zero + 0.375, zero + 0.125), y[k]);
    const vdouble re = x[0] * x[1] - y[0] * y[1], im = x[0] * y[1] + y[0] * x[1];
    const vdouble angle = angle_of(re * y[2] + im * x[2], re * x[2] - im * y[2]);
    return angle + 2 * M_PI * vround(rough - angle * (0.5 / M_PI));
}

#endif

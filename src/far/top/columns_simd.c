/* The transform back is the forward one with real and imaginary parts swapped, and its steps reversed. */
#include "base/simd.h"
#include "far/top/columns.h"

typedef struct {
    vfloat re, im;
} vcomplex;

KERNEL vcomplex plus(vcomplex a, vcomplex b)
{
    return (vcomplex){a.re + b.re, a.im + b.im};
}

KERNEL vcomplex minus(vcomplex a, vcomplex b)
{
    return (vcomplex){a.re - b.re, a.im - b.im};
}

KERNEL vcomplex times(vcomplex a, em_complex b)
{
    return (vcomplex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* a - i b, and a + i b. */
KERNEL void quarter_turns(vcomplex a, vcomplex b, vcomplex *less, vcomplex *more)
{
    *less = (vcomplex){a.re + b.im, a.im - b.re};
    *more = (vcomplex){a.re - b.im, a.im + b.re};
}

KERNEL void dft4(vcomplex a, vcomplex b, vcomplex c, vcomplex d, vcomplex *y, int stride)
{
    y[0] = plus(plus(a, c), plus(b, d));
    y[2 * stride] = minus(plus(a, c), plus(b, d));
    quarter_turns(minus(a, c), minus(b, d), &y[stride], &y[3 * stride]);
}

/* The roots are those of `stride` times the radix. */
KERNEL void dft_odd(int radix, const em_complex *root, int stride, const vcomplex *x, vcomplex *y)
{
    y[0] = x[0];
    UNROLL
    for (int k = 1; k <= radix / 2; k++) {
        vcomplex even = x[0], odd = {{0}, {0}};
        y[0] = plus(y[0], plus(x[k], x[radix - k]));
        UNROLL
        for (int j = 1; j <= radix / 2; j++) {
            const em_complex w = root[j * k % radix * stride];
            const vcomplex sum = plus(x[j], x[radix - j]), difference = minus(x[j], x[radix - j]);
            even.re += w.re * sum.re, even.im += w.re * sum.im;
            odd.re += w.im * difference.re, odd.im += w.im * difference.im;
        }
        quarter_turns(even, odd, &y[radix - k], &y[k]);
    }
}

/* Two and three have no common factor, so no twiddles stand between them. */
KERNEL void dft6(const em_complex *root, const vcomplex *x, vcomplex *y)
{
    const vcomplex sums[3] = {plus(x[0], x[3]), plus(x[2], x[5]), plus(x[4], x[1])};
    const vcomplex differences[3] = {minus(x[0], x[3]), minus(x[2], x[5]), minus(x[4], x[1])};
    vcomplex even[3], odd[3];
    dft_odd(3, root, 2, sums, even);
    dft_odd(3, root, 2, differences, odd);
    y[0] = even[0], y[4] = even[1], y[2] = even[2];
    y[3] = odd[0], y[1] = odd[1], y[5] = odd[2];
}

KERNEL void dft8(const vcomplex *x, vcomplex *y)
{
    const float half = (float)M_SQRT1_2;
    const vcomplex b = minus(x[1], x[5]), c = minus(x[2], x[6]), d = minus(x[3], x[7]);
    dft4(plus(x[0], x[4]), plus(x[1], x[5]), plus(x[2], x[6]), plus(x[3], x[7]), y, 2);
    dft4(minus(x[0], x[4]), (vcomplex){half * (b.re + b.im), half * (b.im - b.re)}, (vcomplex){c.im, -c.re},
         (vcomplex){half * (d.im - d.re), -half * (d.re + d.im)}, y + 1, 2);
}

KERNEL void dft(int radix, const em_complex *root, const vcomplex *x, vcomplex *y)
{
    if (radix == 2)
        y[0] = plus(x[0], x[1]), y[1] = minus(x[0], x[1]);
    else if (radix == 4)
        dft4(x[0], x[1], x[2], x[3], y, 1);
    else if (radix == 6)
        dft6(root, x, y);
    else if (radix == 8)
        dft8(x, y);
    else
        dft_odd(radix, root, 1, x, y);
}

/* `twiddle` is NULL where all are 1. */
KERNEL void butterfly(int radix, const em_complex *root, const em_complex *twiddle, em_point *first,
                      size_t span, bool back)
{
    for (int lane = 0; lane < EM_STRIP; lane += FLOATS) {
        vcomplex x[EM_MOST_RADIX], y[EM_MOST_RADIX];
        UNROLL
        for (int k = 0; k < radix; k++) {
            const vfloat re = vfloat_load(first[k * span].re + lane),
                         im = vfloat_load(first[k * span].im + lane);
            x[k] = !back ? (vcomplex){re, im} : (vcomplex){im, re};
            x[k] = back && twiddle && k > 0 ? times(x[k], twiddle[k]) : x[k];
        }
        dft(radix, root, x, y);
        UNROLL
        for (int k = 0; k < radix; k++) {
            y[k] = !back && twiddle && k > 0 ? times(y[k], twiddle[k]) : y[k];
            vfloat_store(first[k * span].re + lane, back ? y[k].im : y[k].re);
            vfloat_store(first[k * span].im + lane, back ? y[k].re : y[k].im);
        }
    }
}

KERNEL void apply_pass(const em_fft_pass *pass, int radix, em_point *points, const em_point *end, bool back)
{
    const size_t span = (size_t)pass->span;
    const em_complex *twiddle = pass->twiddle;
    em_complex root[EM_MOST_RADIX];
    memcpy(root, pass->root, sizeof root);
    for (; points < end; points += radix * span) {
        butterfly(radix, root, NULL, points, span, back);
        for (size_t j = 1; j < span; j++)
            butterfly(radix, root, twiddle + j * radix, points + j, span, back);
    }
}

KERNEL void transform(const em_column_fft *fft, em_point *points, bool back)
{
    for (int p = 0; p < fft->passes; p++) {
        const em_fft_pass *pass = &fft->pass[back ? fft->passes - 1 - p : p];
        UNROLL
        for (int radix = 2; radix <= EM_MOST_RADIX; radix++)
            if (pass->radix == radix)
                apply_pass(pass, radix, points, points + fft->length, back);
    }
}

void EM_ISA_NAME(em_transform_columns)(const em_column_fft *fft, em_point *points, bool back)
{
    if (back)
        transform(fft, points, true);
    else
        transform(fft, points, false);
}

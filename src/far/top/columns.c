#include "far/top/columns.h"

#include <math.h>

/* What a convolution does to a point besides its FFTs takes as long as this many of their passes. */
static const double OTHER_PASSES = 1.5;

/* Gives the number of passes, or -1 if the length has a larger prime factor than any radix. */
static int choose_radices(int length, int radices[EM_MOST_PASSES])
{
    static const int RADICES[] = {8, 4, 6, 2, 3, 5, 7};
    int passes = 0;
    for (size_t i = 0; i < sizeof RADICES / sizeof *RADICES; i++)
        for (; length % RADICES[i] == 0; length /= RADICES[i])
            radices[passes++] = RADICES[i];
    return length == 1 ? passes : -1;
}

int em_column_fft_length(int least)
{
    int best = 0, radices[EM_MOST_PASSES];
    double cost = INFINITY;
    for (int length = least; best == 0 || 4 * (length - least) < least; length++) {
        const int passes = choose_radices(length, radices);
        if (passes >= 0 && length * (passes + OTHER_PASSES) < cost)
            best = length, cost = length * (passes + OTHER_PASSES);
    }
    return best;
}

static em_complex root(int k, int n)
{
    return (em_complex){(float)cos(2 * M_PI * k / n), (float)-sin(2 * M_PI * k / n)};
}

int em_column_fft_init(em_column_fft *fft, int length, em_pool *pool)
{
    int radices[EM_MOST_PASSES];
    *fft = (em_column_fft){.length = length, .passes = choose_radices(length, radices)};
    TRY(EM_ALLOC(pool, fft->place, length));
    for (int p = 0, stretch = length, stretches = 1; p < fft->passes; p++) {
        em_fft_pass *pass = &fft->pass[p];
        const int radix = pass->radix = radices[p];
        pass->span = stretch / radix;
        for (int k = 0; k < radix; k++)
            pass->root[k] = root(k, radix);
        TRY(EM_ALLOC(pool, pass->twiddle, stretch));
        for (int i = 0; i < stretch; i++)
            pass->twiddle[i] = root(i / radix * (i % radix), stretch);
        for (int frequency = 0; frequency < length; frequency++)
            fft->place[frequency] += frequency / stretches % radix * pass->span;
        stretch = pass->span, stretches *= radix;
    }
    return ECHOMOT_OK;
}

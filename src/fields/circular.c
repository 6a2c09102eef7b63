/*
 * A weight of -j on the positive frequencies is the Hilbert transform. On samples, that is the convolution
 * with 2 / (pi n) at the odd n.
 */
#include "fields/circular.h"

#include "base/log.h"

/* Of its peak. The transform reaches into the future, so it needs a history that has come down to this. */
static const double ENDED = 0.02;

typedef struct {
    size_t size; /* a power of two, and at least twice the rows, so that the convolution does not wrap */
    double complex *turn, *kernel, *in, *out;
} hilbert;

/* out[k] = sum_j in[j stride] exp(-2 pi i j k / n), where turn[j stride] = exp(-2 pi i j / n). */
static void fourier(size_t n, size_t stride, const double complex *in, const double complex *turn,
                    double complex *out)
{
    if (n == 1) {
        *out = *in;
        return;
    }
    double complex *upper = out + n / 2;
    fourier(n / 2, 2 * stride, in, turn, out);
    fourier(n / 2, 2 * stride, in + stride, turn, upper);
    for (size_t k = 0; k < n / 2; k++) {
        const double complex odd = turn[k * stride] * upper[k];
        upper[k] = out[k] - odd;
        out[k] += odd;
    }
}

static int prepare(int rows, em_pool *pool, hilbert *h)
{
    for (h->size = 2; h->size < 2 * (size_t)rows;)
        h->size *= 2;
    TRY(EM_ALLOC(pool, h->turn, h->size / 2));
    TRY(EM_ALLOC(pool, h->kernel, h->size));
    TRY(EM_ALLOC(pool, h->in, h->size));
    TRY(EM_ALLOC(pool, h->out, h->size));
    for (size_t n = 0; n < h->size / 2; n++)
        h->turn[n] = cexp(-2 * M_PI * I * (double)n / (double)h->size);
    for (size_t n = 1; n < h->size / 2; n += 2) {
        h->in[n] = 2 / (M_PI * (double)n * (double)h->size);
        h->in[h->size - n] = -h->in[n];
    }
    fourier(h->size, 1, h->in, h->turn, h->kernel);
    return ECHOMOT_OK;
}

/* Replaces one column by its transform. */
static void transform(const hilbert *h, size_t rows, size_t stride, double *column)
{
    for (size_t n = 0; n < h->size; n++)
        h->in[n] = n < rows ? column[n * stride] : 0;
    fourier(h->size, 1, h->in, h->turn, h->out);
    for (size_t k = 0; k < h->size; k++)
        h->in[k] = conj(h->out[k] * h->kernel[k]);
    fourier(h->size, 1, h->in, h->turn, h->out);
    for (size_t n = 0; n < rows; n++)
        column[n * stride] = creal(h->out[n]);
}

static bool has_ended(const em_history *table, size_t columns)
{
    double peak = 0, last = 0;
    for (size_t row = 0; row < (size_t)table->rows; row++) {
        last = 0;
        for (size_t column = 1; column < columns; column++)
            last = fmax(last, fabs(table->values[row * columns + column]));
        peak = fmax(peak, last);
    }
    return last <= ENDED * peak;
}

/* The two waves share a direction, so their histories begin at the same step. The sum replaces `theta`. */
static int combine(em_mix mix, int wave, em_series *theta, em_series *phi)
{
    const size_t columns = (size_t)theta->columns;
    int longest = 0;
    bool ended = true;
    for (int i = 0; i < phi->count; i++) {
        longest = em_max(longest, phi->table[i].rows);
        ended = ended && has_ended(&phi->table[i], columns);
    }
    if (!ended)
        em_warn(
            "wave %d is circular, and a history that has not died away by its end makes its quarter-period "
            "shift inexact",
            wave);
    hilbert h;
    TRY(prepare(longest, &phi->pool, &h));
    for (int i = 0; i < theta->count; i++) {
        em_history *sum = &theta->table[i], *shifted = &phi->table[i];
        sum->rows = em_min(sum->rows, shifted->rows);
        for (size_t column = 1; column < columns; column++) {
            transform(&h, (size_t)shifted->rows, columns, shifted->values + column);
            for (size_t at = column; at < sum->rows * columns; at += columns)
                sum->values[at] =
                    creal(mix.weight[0]) * sum->values[at] - cimag(mix.weight[1]) * shifted->values[at];
        }
    }
    return ECHOMOT_OK;
}

int em_mixed_history(const em_solution *solution, int wave, em_linear_history *linear, int count,
                     const void *observers, em_series **series)
{
    *series = NULL;
    TRY(em_solution_check_wave(solution, wave));
    const em_mix mix = em_solution_mix(solution, wave);
    TRY(linear(solution, mix.wave[0], count, observers, series));
    if (mix.count == 1)
        return ECHOMOT_OK;
    em_series *phi = NULL;
    int status = linear(solution, mix.wave[1], count, observers, &phi);
    if (status == ECHOMOT_OK)
        status = combine(mix, wave, *series, phi);
    em_series_destroy(&phi);
    return em_series_finish(solution->comm, status, series);
}

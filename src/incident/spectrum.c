/* The spectrum of a waveform: exact at one frequency, and on a grid to find its band. */
#include "incident/waveform.h"

enum { MAX_SAMPLES = 1 << 18, PADDING = 8 };

/*
 * By four-point Gauss-Legendre quadrature, on parts of a piece over which the phase turns by at most 0.5 rad.
 */
double complex em_waveform_transform(const em_waveform *w, double frequency)
{
    static const double node[] = {0.0694318442029737, 0.3300094782075719, 0.6699905217924281,
                                  0.9305681557970263};
    static const double weight[] = {0.1739274225687269, 0.3260725774312731, 0.3260725774312731,
                                    0.1739274225687269};
    const double omega = 2 * M_PI * frequency;
    if (w->gain != 0)
        return w->gain * (1 / (w->rates[0] + I * omega) - 1 / (w->rates[1] + I * omega)) *
               cexp(-I * omega * w->delay);
    if (!(fabs(frequency) * (w->last - w->first) <= MAX_SAMPLES))
        return 0; /* far above any frequency that the waveform holds */
    double complex sum = w->hold != 0 ? w->hold * cexp(-I * omega * w->last) / (I * omega) : 0;
    for (const em_piece *piece = w->pieces; piece < w->pieces + w->count; piece++) {
        const double length = piece[1].start - piece->start;
        const int parts = 1 + (int)(2 * fabs(omega) * length);
        for (int part = 0; part < parts; part++)
            for (int k = 0; k < 4; k++) {
                const double s = piece->start + (part + node[k]) * length / parts;
                sum += weight[k] * length / parts * em_piece_value(piece, s) * cexp(-I * omega * s);
            }
    }
    return sum * cexp(-I * omega * w->delay);
}

/*
 * out[k] = sum_j in[j stride] exp(-2 pi i j k / n), for n a power of two and turn[j stride] the same phases.
 * A band's edge can lie at 1e-10 of the peak, which is beyond the single-precision FFTW that we link.
 */
static void fourier(int n, int stride, const double *in, const double complex *turn, double complex *out)
{
    if (n == 1) {
        out[0] = in[0];
        return;
    }
    fourier(n / 2, 2 * stride, in, turn, out);
    fourier(n / 2, 2 * stride, in + stride, turn, out + n / 2);
    for (int k = 0; k < n / 2; k++) {
        const double complex odd = turn[k * stride] * out[k + n / 2];
        out[k + n / 2] = out[k] - odd;
        out[k] += odd;
    }
}

static int fill_grid(const em_waveform *w, int samples, em_pool *scratch, em_spectrum *spectrum)
{
    const int n = PADDING * samples;
    const double h = (w->last - w->first) / samples;
    double *values = NULL;
    double complex *turn = NULL, *transform = NULL;
    TRY(EM_ALLOC(scratch, values, n));
    TRY(EM_ALLOC(scratch, turn, n / 2));
    TRY(EM_ALLOC(scratch, transform, n));
    for (int k = 0; k < samples; k++) {
        double d[4];
        em_waveform_derivatives(w, w->first + (k + 0.5) * h, d);
        values[k] = h * d[0];
    }
    for (int k = 0; k < n / 2; k++)
        turn[k] = cexp(-2 * M_PI * I * k / n);
    fourier(n, 1, values, turn, transform);
    spectrum->spacing = 1 / (n * h);
    for (int k = 0; k < spectrum->count; k++) {
        spectrum->magnitude[k] = cabs(transform[k]);
        spectrum->peak = fmax(spectrum->peak, spectrum->magnitude[k]);
    }
    return ECHOMOT_OK;
}

int em_spectrum_create(const em_waveform *w, em_pool *pool, em_spectrum *spectrum)
{
    double shortest = INFINITY;
    for (int k = 0; k < w->count; k++)
        shortest = fmin(shortest, w->pieces[k + 1].start - w->pieces[k].start);
    int samples = 1024;
    while (samples < MAX_SAMPLES && samples * shortest < 2 * (w->last - w->first))
        samples *= 2;
    *spectrum = (em_spectrum){.count = PADDING * samples / 2};
    TRY(EM_ALLOC(pool, spectrum->magnitude, spectrum->count));
    em_pool scratch = {0};
    const int status = fill_grid(w, samples, &scratch, spectrum);
    em_pool_free(&scratch);
    return status;
}

double em_spectrum_edge(const em_spectrum *spectrum, const em_waveform *w, double level, bool highest)
{
    /* Below 1e-10 of its peak, the spectrum shows only the error of the polynomial pieces. */
    const double threshold = fmin(fmax(level, 1e-10), 1) * spectrum->peak;
    const int outward = highest ? 1 : -1, end = highest ? spectrum->count - 1 : 0;
    int k = end;
    while (spectrum->magnitude[k] < threshold)
        k -= outward;
    double inside = k * spectrum->spacing, outside = (k + outward) * spectrum->spacing;
    for (int halving = 0; halving < 16 && k != end; halving++) {
        const double middle = (inside + outside) / 2;
        *(cabs(em_waveform_transform(w, middle)) >= threshold ? &inside : &outside) = middle;
    }
    return inside;
}

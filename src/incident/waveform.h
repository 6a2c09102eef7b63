/* A waveform w(u) as pieces of polynomials, which are quicker to evaluate than exp or sin. */
#ifndef EM_WAVEFORM_H
#define EM_WAVEFORM_H

#include "base/index.h"
#include "case/case.h"

#include <complex.h>

/** sum_k c[k] (s - start)^k, until the next piece starts. */
typedef struct {
    double start, c[6];
} em_piece;

/** All its times are s = u - delay, in seconds, and its values include the amplitude. */
typedef struct {
    double delay;
    double first, last;    /* it is zero before, and `hold` after */
    double rise, fall;     /* outside, it is within 1e-4 of its peak of those */
    double hold;           /* 0, but for a step */
    double gain, rates[2]; /* of gain (exp(-rates[0] s) - exp(-rates[1] s)); else 0 */
    double peak;
    int count;
    em_piece *pieces; /* [count + 1]; the extra one starts at `last` */
    double density;   /* count / (last - first) */
    int *bucket;      /* [count + 1]: the piece at first + k / density; NULL if that is piece k */
} em_waveform;

/** The magnitude of a waveform's spectrum on a grid, fine enough to find its peak and the ends of bands. */
typedef struct {
    int count;
    double spacing, peak;
    double *magnitude;
} em_spectrum;

int em_waveform_create(const em_incident_options *options, double light_speed, em_pool *pool, em_waveform *w);

/** The piece that holds s, for first < s < last. */
static inline const em_piece *em_waveform_piece(const em_waveform *w, double s)
{
    const int k = em_min((int)((s - w->first) * w->density), w->count - 1);
    if (!w->bucket)
        return &w->pieces[k];
    int low = w->bucket[k], high = w->bucket[k + 1];
    while (low < high) {
        const int middle = (low + high + 1) / 2;
        if (w->pieces[middle].start <= s)
            low = middle;
        else
            high = middle - 1;
    }
    return &w->pieces[low];
}

static inline double em_piece_value(const em_piece *piece, double s)
{
    const double *c = piece->c, x = s - piece->start;
    return c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * (c[4] + x * c[5]))));
}

/** d[k] is the k-th derivative at s. Inlined, it costs only what the caller uses. */
__attribute__((always_inline)) static inline void em_waveform_derivatives(const em_waveform *w, double s,
                                                                          double d[4])
{
    d[0] = s >= w->last ? w->hold : 0;
    d[1] = d[2] = d[3] = 0;
    if (!(s > w->first && s < w->last))
        return;
    const em_piece *piece = em_waveform_piece(w, s);
    const double *c = piece->c, x = s - piece->start;
    /* Horner's rule for the Taylor coefficients at s. */
    double t0 = c[5] * x + c[4], t1 = c[5] * x + t0, t2 = c[5] * x + t1, t3 = c[5] * x + t2;
    t0 = t0 * x + c[3], t1 = t1 * x + t0, t2 = t2 * x + t1, t3 = t3 * x + t2;
    t0 = t0 * x + c[2], t1 = t1 * x + t0, t2 = t2 * x + t1;
    t0 = t0 * x + c[1], t1 = t1 * x + t0;
    d[0] = t0 * x + c[0], d[1] = t1, d[2] = 2 * t2, d[3] = 6 * t3;
}

/** The integral of w(u) exp(-2 pi i frequency u) du. */
double complex em_waveform_transform(const em_waveform *w, double frequency);

int em_spectrum_create(const em_waveform *w, em_pool *pool, em_spectrum *spectrum);

/** The highest frequency, or the lowest, at which the magnitude reaches `level` times its peak. */
double em_spectrum_edge(const em_spectrum *spectrum, const em_waveform *w, double level, bool highest);

#endif

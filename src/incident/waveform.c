#include "incident/waveform.h"

/* With so many quintic pieces per radian of the waveform's fastest variation, the error is below 1e-11. */
static const double PIECES_PER_RADIAN = 24;

/*
 * In sigmas: a Gaussian is below 1e-12 of its peak beyond 7.5, and its third derivative, which a dipole
 * needs, beyond 8.3.
 */
static const double GAUSSIAN_REACH = 7.5, DIPOLE_REACH = 8.3;

/* In time constants, likewise. */
static const double EXPONENTIAL_REACH = 30;

/* w, w' and w'' of a waveform that has a formula. `omega` is its carrier's, or that of the sine in sin2. */
static vec3 formula(const em_incident_options *in, double omega, double s)
{
    const double sine = sin(omega * s), cosine = cos(omega * s);
    if (in->waveform == EM_WAVEFORM_SIN2)
        return vec3_of(sine * sine, 2 * omega * sine * cosine, 2 * omega * omega * (1 - 2 * sine * sine));
    const double x = s / in->sigma, g = exp(-x * x / 2);
    const double g1 = -x * g / in->sigma, g2 = (x * x - 1) * g / (in->sigma * in->sigma);
    if (in->waveform == EM_WAVEFORM_STEP)
        return vec3_of(erfc(-x / M_SQRT2) / 2, g / (sqrt(2 * M_PI) * in->sigma),
                       g1 / (sqrt(2 * M_PI) * in->sigma));
    if (omega == 0)
        return vec3_of(g, g1, g2);
    return vec3_of(g * sine, g1 * sine + g * omega * cosine,
                   (g2 - g * omega * omega) * sine + 2 * g1 * omega * cosine);
}

/* The quintic of length h with the value and two derivatives a at its start and b at its end. */
static em_piece hermite_piece(double start, double h, vec3 a, vec3 b)
{
    const double value = (b.x - a.x - h * (a.y + h * a.z / 2)) / (h * h * h);
    const double slope = (b.y - a.y - h * a.z) / (h * h), bend = (b.z - a.z) / h;
    return (em_piece){start,
                      {a.x, a.y, a.z / 2, 10 * value - 4 * slope + bend / 2,
                       (-15 * value + 7 * slope - bend) / h, (6 * value - 3 * slope + bend / 2) / (h * h)}};
}

static int fit_formula(const em_incident_options *in, double light_speed, em_pool *pool, em_waveform *w)
{
    double omega = 2 * M_PI * in->frequency, rate;
    if (in->waveform == EM_WAVEFORM_SIN2) {
        w->last = in->length / light_speed;
        omega = 2 * M_PI / w->last;
        rate = 2 * omega;
    } else {
        w->last = in->sigma * (in->source == EM_SOURCE_DIPOLE ? DIPOLE_REACH : GAUSSIAN_REACH);
        w->first = -w->last;
        rate = omega + 1 / in->sigma;
    }
    w->count = 4 * (int)ceil(PIECES_PER_RADIAN * rate * (w->last - w->first) / 4);
    TRY(EM_ALLOC(pool, w->pieces, w->count + 1));
    const double h = (w->last - w->first) / w->count;
    for (int k = 0; k < w->count; k++) {
        const double s = w->first + k * h;
        w->pieces[k] = hermite_piece(s, h, formula(in, omega, s), formula(in, omega, s + h));
    }
    return ECHOMOT_OK;
}

static int fill_buckets(em_pool *pool, em_waveform *w)
{
    const int n = w->count;
    TRY(EM_ALLOC(pool, w->bucket, n + 1));
    for (int k = 0, piece = 0; k <= n; k++) {
        while (piece < n - 1 && w->pieces[piece + 1].start <= w->first + k * (w->last - w->first) / n)
            piece++;
        w->bucket[k] = piece;
    }
    return ECHOMOT_OK;
}

static vec3 exponentials(const em_waveform *w, double s)
{
    const double a = w->rates[0], b = w->rates[1], slow = w->gain * exp(-a * s), fast = w->gain * exp(-b * s);
    return vec3_of(slow - fast, b * fast - a * slow, a * a * slow - b * b * fast);
}

/* Its peak is 1. The pieces follow the rise until that has died away, and then the fall. */
static int fit_exponentials(const em_incident_options *in, em_pool *pool, em_waveform *w)
{
    const double a = w->rates[0] = 1 / in->fall_time, b = w->rates[1] = 1 / in->rise_time,
                 at_peak = log(b / a) / (b - a);
    w->gain = 1 / (exp(-a * at_peak) - exp(-b * at_peak));
    w->last = 0;
    while (w->last * a < EXPONENTIAL_REACH) {
        const double s = w->last, h = 1 / (PIECES_PER_RADIAN * (s * b < EXPONENTIAL_REACH ? b : a));
        TRY(EM_RESERVE(pool, w->pieces, w->count + 2));
        w->pieces[w->count++] = hermite_piece(s, h, exponentials(w, s), exponentials(w, s + h));
        w->last = s + h;
    }
    w->gain *= in->amplitude;
    return fill_buckets(pool, w);
}

/*
 * The cubic spline through the samples and through a zero one interval beyond each end, where it is level.
 * So w and w' are continuous everywhere. With b = w''/2 at the knots, and slopes m of the chords:
 *     h_(k-1) b_(k-1) + 2 (h_(k-1) + h_k) b_k + h_k b_(k+1) = 3 (m_k - m_(k-1)),   h = m = 0 outside.
 */
static int fit_table(const em_number_list *samples, em_pool *pool, em_waveform *w)
{
    const double(*row)[2] = (const double(*)[2])samples->values;
    const int rows = samples->count / 2, n = w->count = rows + 1;
    TRY(EM_ALLOC(pool, w->pieces, n + 1));
    em_piece *p = w->pieces;
    for (int k = 0; k < rows; k++)
        p[k + 1] = (em_piece){row[k][0], {row[k][1]}};
    p[0].start = w->first = 2 * row[0][0] - row[1][0];
    p[n].start = w->last = 2 * row[rows - 1][0] - row[rows - 2][0];

    /* Thomas's algorithm; until the pieces are finished, c[1] holds m and c[3] the upper diagonal. */
    for (int k = 0; k <= n; k++) {
        const em_piece before = k > 0 ? p[k - 1] : (em_piece){.start = p[0].start};
        const double left = p[k].start - before.start, right = k < n ? p[k + 1].start - p[k].start : 0;
        const double pivot = 2 * (left + right) - left * before.c[3];
        p[k].c[1] = k < n ? (p[k + 1].c[0] - p[k].c[0]) / right : 0;
        p[k].c[2] = (3 * (p[k].c[1] - before.c[1]) - left * before.c[2]) / pivot;
        p[k].c[3] = right / pivot;
    }
    for (int k = n - 1; k >= 0; k--) {
        const double h = p[k + 1].start - p[k].start;
        p[k].c[2] -= p[k].c[3] * p[k + 1].c[2];
        p[k].c[1] -= h * (2 * p[k].c[2] + p[k + 1].c[2]) / 3;
        p[k].c[3] = (p[k + 1].c[2] - p[k].c[2]) / (3 * h);
    }
    return fill_buckets(pool, w);
}

static double piece_peak(const em_piece *piece, double level)
{
    double peak = 0;
    for (int k = 0; k <= 4; k++)
        peak = fmax(peak, fabs(em_piece_value(piece, piece->start + k * (piece[1].start - piece->start) / 4) -
                               level));
    return peak;
}

int em_waveform_create(const em_incident_options *options, double light_speed, em_pool *pool, em_waveform *w)
{
    *w = (em_waveform){.delay = options->delay,
                       .hold = options->waveform == EM_WAVEFORM_STEP ? options->amplitude : 0};
    TRY(options->waveform == EM_WAVEFORM_TABLE                ? fit_table(&options->samples, pool, w)
        : options->waveform == EM_WAVEFORM_DOUBLE_EXPONENTIAL ? fit_exponentials(options, pool, w)
                                                              : fit_formula(options, light_speed, pool, w));
    w->pieces[w->count] = (em_piece){.start = w->last};
    w->density = w->count / (w->last - w->first);
    for (int k = 0; k < w->count; k++) {
        for (int power = 0; power < 6; power++)
            w->pieces[k].c[power] *= options->amplitude;
        w->peak = fmax(w->peak, piece_peak(&w->pieces[k], 0));
    }
    if (!(w->peak > 0 && isfinite(w->peak) && isfinite(w->pieces[w->count / 3].c[5])))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "a pulse of %g seconds is beyond the range of numbers; check its units",
                       w->last - w->first);
    int rising = 0, falling = w->count - 1;
    while (piece_peak(&w->pieces[rising], 0) < 1e-4 * w->peak)
        rising++;
    while (piece_peak(&w->pieces[falling], w->hold) < 1e-4 * w->peak)
        falling--;
    w->rise = w->pieces[rising].start;
    w->fall = w->pieces[falling + 1].start;
    return ECHOMOT_OK;
}

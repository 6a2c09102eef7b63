#include "incident/waveform.h"

/* With so many quintic pieces per radian of the waveform's fastest variation, the error is below 1e-11. */
static const double PIECES_PER_RADIAN = 24;

/*
 * In sigmas: a Gaussian is below 1e-12 of its peak beyond 7.5, and its third derivative, which a dipole
 * needs, beyond 8.3.
 */
static const double GAUSSIAN_REACH = 7.5, DIPOLE_REACH = 8.3;

/* w, w' and w'' of a waveform that has a formula. `omega` is its carrier's, or that of the sine in sin2. */
static vec3 formula(const em_incident_options *in, double omega, double s)
{
    const double sine = sin(omega * s), cosine = cos(omega * s);
    if (in->waveform == EM_WAVEFORM_SIN2)
        return vec3_of(sine * sine, 2 * omega * sine * cosine, 2 * omega * omega * (1 - 2 * sine * sine));
    const double x = s / in->sigma, g = exp(-x * x / 2);
    const double g1 = -x * g / in->sigma, g2 = (x * x - 1) * g / (in->sigma * in->sigma);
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

    TRY(EM_ALLOC(pool, w->bucket, n + 1));
    for (int k = 0, piece = 0; k <= n; k++) {
        while (piece < n - 1 && p[piece + 1].start <= w->first + k * (w->last - w->first) / n)
            piece++;
        w->bucket[k] = piece;
    }
    return ECHOMOT_OK;
}

static double piece_peak(const em_piece *piece)
{
    double peak = 0;
    for (int k = 0; k <= 4; k++)
        peak =
            fmax(peak, fabs(em_piece_value(piece, piece->start + k * (piece[1].start - piece->start) / 4)));
    return peak;
}

int em_waveform_create(const em_incident_options *options, double light_speed, em_pool *pool, em_waveform *w)
{
    *w = (em_waveform){.delay = options->delay};
    TRY(options->waveform == EM_WAVEFORM_TABLE ? fit_table(&options->samples, pool, w)
                                               : fit_formula(options, light_speed, pool, w));
    w->pieces[w->count] = (em_piece){.start = w->last};
    w->density = w->count / (w->last - w->first);
    for (int k = 0; k < w->count; k++) {
        for (int power = 0; power < 6; power++)
            w->pieces[k].c[power] *= options->amplitude;
        w->peak = fmax(w->peak, piece_peak(&w->pieces[k]));
    }
    if (!(w->peak > 0 && isfinite(w->peak) && isfinite(w->pieces[w->count / 3].c[5])))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "a pulse of %g seconds is beyond the range of numbers; check its units",
                       w->last - w->first);
    int rising = 0, falling = w->count - 1;
    while (piece_peak(&w->pieces[rising]) < 1e-4 * w->peak)
        rising++;
    while (piece_peak(&w->pieces[falling]) < 1e-4 * w->peak)
        falling--;
    w->rise = w->pieces[rising].start;
    w->fall = w->pieces[falling + 1].start;
    return ECHOMOT_OK;
}

#include "march/settling.h"

#include <complex.h>

/*
 * The state: the latest estimate of the error; the steps for which it has been near the tolerance; the
 * transform of the whole past, [frequency][sketch][real, imaginary]; and a ring of the last three fades'
 * sketches.
 */
enum { ERROR, SETTLED_STEPS, TRANSFORM };
enum { CHECKS_A_FADE = 8, RING_FADES = 3 };

/* What is still to come is taken as a geometric series, of at least and at most so many times its last term.
 */
static const double LEAST_TAIL = 0.5, MOST_TAIL = 10;

/* The hold is for echoes in flight. One is weaker than the current that sent it, by more than this. */
static const double ECHO_SLACK = 3;

/* Half a window's bandwidth apart, so that no resonance falls between two. */
static int frequencies_of(const em_settling *band)
{
    return 2 + (int)((band->high - band->low) * band->fade / M_PI);
}

static double omega_of(const em_settling *band, int frequency)
{
    return band->low + (band->high - band->low) * frequency / (frequencies_of(band) - 1);
}

static size_t ring_at(const em_settling *band, int b)
{
    return TRANSFORM +
           EM_SKETCH * (2 * (size_t)frequencies_of(band) + (size_t)em_wrap(b, RING_FADES * band->fade));
}

int em_settling_size(const em_settling *band)
{
    return band->fade > 0 ? TRANSFORM + EM_SKETCH * (2 * frequencies_of(band) + RING_FADES * band->fade) : 0;
}

/* By how much the faded spectrum at `end` differs from that a fade earlier: a Hann window of two fades. */
static double change_at(const em_settling *band, const double *state, int end, double omega)
{
    double re[EM_SKETCH] = {0}, im[EM_SKETCH] = {0}, sum = 0;
    const double complex turn = cexp(-I * omega), window_turn = cexp(I * M_PI / band->fade);
    double complex phase = 1, window = 1;
    for (int b = end - 2 * band->fade; b < end; b++, phase *= turn, window *= window_turn) {
        const double complex weight = phase * (1 - creal(window)) / 2;
        const double *sketch = state + ring_at(band, b);
        for (int k = 0; k < EM_SKETCH; k++)
            re[k] += creal(weight) * sketch[k], im[k] += cimag(weight) * sketch[k];
    }
    for (int k = 0; k < EM_SKETCH; k++)
        sum += re[k] * re[k] + im[k] * im[k];
    return sqrt(sum);
}

static double worst_error(const em_settling *band, const double *state, int end)
{
    double worst = 0;
    for (int f = 0; f < frequencies_of(band); f++) {
        double size = 1e-300;
        for (int k = 0; k < 2 * EM_SKETCH; k++)
            size += pow(state[TRANSFORM + 2 * EM_SKETCH * f + k], 2);
        const double last = change_at(band, state, end, omega_of(band, f));
        const double before = change_at(band, state, end - band->fade, omega_of(band, f));
        const double tail =
            before > last ? fmax(LEAST_TAIL, fmin(MOST_TAIL, last / (before - last))) : MOST_TAIL;
        worst = fmax(worst, last * tail / sqrt(size));
    }
    return worst;
}

void em_settling_add(const em_settling *band, double *state, int passed, int b,
                     const double sketch[EM_SKETCH])
{
    if (band->fade == 0)
        return;
    for (int k = 0; k < EM_SKETCH; k++)
        state[ring_at(band, b) + k] = sketch[k];
    for (int f = 0; f < frequencies_of(band); f++) {
        const double complex phase = cexp(-I * omega_of(band, f) * b);
        double *sum = state + TRANSFORM + 2 * EM_SKETCH * f;
        for (int k = 0; k < EM_SKETCH; k++)
            sum[2 * k] += creal(phase) * sketch[k], sum[2 * k + 1] += cimag(phase) * sketch[k];
    }
    const int period = em_divide_up(band->fade, CHECKS_A_FADE);
    if ((b + 1) % period != 0 || b + 1 < passed + band->fade)
        return;
    state[ERROR] = fmax(1e-300, worst_error(band, state, b + 1));
    state[SETTLED_STEPS] = state[ERROR] <= ECHO_SLACK * band->tolerance ? state[SETTLED_STEPS] + period : 0;
}

bool em_settling_is_done(const em_settling *band, const double *state)
{
    return band->fade > 0 && state[SETTLED_STEPS] > band->hold && state[ERROR] <= band->tolerance;
}

double em_settling_error(const em_settling *band, const double *state)
{
    return band->fade > 0 && state[ERROR] > 0 ? state[ERROR] : 1;
}

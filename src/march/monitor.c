#include "march/monitor.h"

#include "base/index.h"

#include <math.h>

/*
 * The state: the peak of the norm; its peak while the pulse was on the body; the least of its maxima over
 * each later transit; then the norms of the last transit, as a ring buffer.
 */
enum { PEAK, DRIVEN_PEAK, LOWEST_LULL, RING };

/*
 * The trend: the step that ends the present window; the largest change in it, in the last window, and in the
 * quietest; and how many windows in a row have risen, or -1 once that has been reported.
 */
enum { WINDOW_END, MOST, LAST_MOST, LEAST_MOST, RISES };
enum { LEAST_WINDOW = 64, STEADY_RISES = 8 };

static const double NOTICED = 1e-4;      /* of the peak: a smaller change in a step harms no result */
static const double QUIET = 1e-3;        /* of the peak */
static const double STATIC_LIMIT = 2e-2; /* of the peak: the most that may stay behind as a loop current */

int em_monitor_size(int transit)
{
    return RING + transit;
}

static double norm_at(const em_monitor *monitor, int b)
{
    return monitor->state[RING + b % monitor->transit];
}

/*
 * Once the pulse has passed, a body can only lose energy. It may ring for long, and energy may be in flight
 * between its parts, but for less than a transit. So the current is growing if it far exceeds all that the
 * pulse drove, or comes back to a good part of that from a lull of a whole transit.
 */
static bool is_growing(const double *state, double norm)
{
    const double driven = state[DRIVEN_PEAK], lull = state[LOWEST_LULL];
    return driven > 0 && (norm > 10 * driven || (lull > 0 && norm > 30 * lull && norm > 0.1 * driven));
}

bool em_monitor_is_rising(const em_monitor *monitor)
{
    const double *trend = monitor->trend;
    return trend[RISES] >= 2 &&
           trend[LAST_MOST] > fmax(NOTICED * monitor->state[PEAK], 1.2 * trend[LEAST_MOST]);
}

/*
 * The change from step to step is blind to loop currents, and shows growth above the band early. Its largest
 * value in each window must fall or level off. Windows lengthen with time, so that a slow resonance fills too
 * few of them with its rising quarter period to pass for growth.
 */
static bool is_creeping(em_monitor *monitor, int b, double change)
{
    double *trend = monitor->trend;
    trend[MOST] = fmax(trend[MOST], change);
    if (b < trend[WINDOW_END])
        return false;
    const double most = trend[WINDOW_END] > 0 ? trend[MOST] : 0;
    trend[WINDOW_END] = b + em_max(em_max(monitor->transit, LEAST_WINDOW), (b - monitor->passed) / 8);
    if (trend[RISES] >= 0)
        trend[RISES] = trend[LAST_MOST] > 0 && most > trend[LAST_MOST] ? trend[RISES] + 1 : 0;
    trend[LEAST_MOST] = trend[LEAST_MOST] > 0 ? fmin(trend[LEAST_MOST], most) : most;
    trend[LAST_MOST] = most;
    trend[MOST] = 0;
    if (trend[RISES] < 1 || most < NOTICED * monitor->state[PEAK] ||
        most < (trend[RISES] >= STEADY_RISES ? 1.2 : 20) * trend[LEAST_MOST])
        return false;
    trend[RISES] = -1;
    return true;
}

em_verdict em_monitor_add(em_monitor *monitor, int b, em_step_norms norms)
{
    double *state = monitor->state;
    const double norm = norms.current;
    if (!isfinite(norm))
        return EM_MONITOR_NOT_FINITE;
    state[RING + b % monitor->transit] = norm;
    state[PEAK] = fmax(state[PEAK], norm);
    if (b <= monitor->passed) {
        state[DRIVEN_PEAK] = state[PEAK];
        return EM_MONITOR_SOUND;
    }
    if ((b - monitor->passed) % monitor->transit == 0) {
        double lull = 0;
        for (int k = 0; k < monitor->transit; k++)
            lull = fmax(lull, state[RING + k]);
        state[LOWEST_LULL] = state[LOWEST_LULL] > 0 ? fmin(state[LOWEST_LULL], lull) : lull;
    }
    if (is_growing(state, norm))
        return EM_MONITOR_GROWING;
    return is_creeping(monitor, b, norms.change) ? EM_MONITOR_CREEPING : EM_MONITOR_SOUND;
}

/*
 * The time-varying part of the current over the last `length` steps, relative to the peak. Under the EFIE a
 * small static loop current stays behind, or drifts, and radiates nothing. The squared norm is that of the
 * static part plus that of the varying part, so the largest drop in the squared norm measures the varying
 * part.
 */
static double moving_part(const em_monitor *monitor, int steps, int length)
{
    const double peak = monitor->state[PEAK];
    double highest = 0, lowest = INFINITY, fall = 0;
    for (int b = em_max(0, steps - length); b < steps && peak > 0; b++) {
        const double level = norm_at(monitor, b) / peak;
        highest = fmax(highest, level);
        lowest = fmin(lowest, level);
        fall = fmax(fall, highest * highest - level * level);
    }
    return highest > STATIC_LIMIT ? highest : fmax(sqrt(fall), highest - lowest);
}

bool em_monitor_died_away(const em_monitor *monitor, int steps)
{
    return steps > monitor->passed && steps >= monitor->transit &&
           em_monitor_level(monitor, steps) <= STATIC_LIMIT &&
           moving_part(monitor, steps, monitor->transit) < QUIET;
}

double em_monitor_residue(const em_monitor *monitor, int steps)
{
    return moving_part(monitor, steps, em_divide_up(monitor->transit, 4) + 1);
}

double em_monitor_level(const em_monitor *monitor, int steps)
{
    return monitor->state[PEAK] > 0 ? norm_at(monitor, steps - 1) / monitor->state[PEAK] : 0;
}

#include "march/watch.h"

#include "base/index.h"

#include <math.h>

/* The state: three levels, then the norms of the last transit, as a ring. */
enum { PEAK, DRIVEN_PEAK, LOWEST_LULL, RING };

static const double QUIET = 1e-3;        /* of the peak */
static const double STATIC_LIMIT = 2e-2; /* of the peak: the most that may stay behind as a loop current */

int em_watch_size(int transit)
{
    return RING + transit;
}

static double norm_at(const em_watch *watch, int b)
{
    return watch->state[RING + b % watch->transit];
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

em_verdict em_watch_add(em_watch *watch, int b, double norm)
{
    double *state = watch->state;
    if (!isfinite(norm))
        return EM_WATCH_NOT_FINITE;
    state[RING + b % watch->transit] = norm;
    state[PEAK] = fmax(state[PEAK], norm);
    if (b <= watch->passed) {
        state[DRIVEN_PEAK] = state[PEAK];
        return EM_WATCH_SOUND;
    }
    if ((b - watch->passed) % watch->transit == 0) {
        double lull = 0;
        for (int k = 0; k < watch->transit; k++)
            lull = fmax(lull, state[RING + k]);
        state[LOWEST_LULL] = state[LOWEST_LULL] > 0 ? fmin(state[LOWEST_LULL], lull) : lull;
    }
    return is_growing(state, norm) ? EM_WATCH_GROWING : EM_WATCH_SOUND;
}

/*
 * The moving part of the current over the last `length` steps. Under the EFIE a small static current stays
 * behind, or creeps up, and radiates nothing. The square of the norm is that of the static part plus that of
 * the moving part, so beside a small static part, what moves is seen in how far that square ever falls.
 */
static double moving_part(const em_watch *watch, int steps, int length)
{
    const double peak = watch->state[PEAK];
    double highest = 0, lowest = INFINITY, fall = 0;
    for (int b = em_max(0, steps - length); b < steps && peak > 0; b++) {
        const double level = norm_at(watch, b) / peak;
        highest = fmax(highest, level);
        lowest = fmin(lowest, level);
        fall = fmax(fall, highest * highest - level * level);
    }
    return highest > STATIC_LIMIT ? highest : fmax(sqrt(fall), highest - lowest);
}

bool em_watch_died_away(const em_watch *watch, int steps)
{
    return steps > watch->passed && steps >= watch->transit && em_watch_level(watch, steps) <= STATIC_LIMIT &&
           moving_part(watch, steps, watch->transit) < QUIET;
}

double em_watch_residue(const em_watch *watch, int steps)
{
    return moving_part(watch, steps, em_divide_up(watch->transit, 4) + 1);
}

double em_watch_level(const em_watch *watch, int steps)
{
    return watch->state[PEAK] > 0 ? norm_at(watch, steps - 1) / watch->state[PEAK] : 0;
}

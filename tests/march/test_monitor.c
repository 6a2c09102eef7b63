/* The monitor ends a run that has died away, stops one that grows, and leaves all others alone. */
#include "march/monitor.h"
#include "support/check.h"

#include <math.h>

enum { TRANSIT = 50, PASSED = 100, STEPS = 100 * TRANSIT };

/* The norm at t transits after the pulse has passed. */
typedef double history(double t);

typedef struct {
    em_verdict verdict;
    double end; /* in transits; infinite if the run was never ended */
} outcome;

/* `change` is the norm of the change in a step; NULL leaves it out. */
static outcome follow(history *norm, history *change, bool may_end)
{
    double state[2 * TRANSIT] = {0};
    CHECK(em_monitor_size(TRANSIT) <= 2 * TRANSIT);
    em_monitor monitor = {TRANSIT, PASSED, state, {0}};
    for (int b = 0; b < STEPS; b++) {
        const double t = (double)(b - PASSED) / TRANSIT;
        const double size = t < -0.5 ? 0 : t <= 0 ? 1 : norm(t);
        const em_verdict verdict = em_monitor_add(
            &monitor, b, (em_step_norms){.current = size, .change = change && t > 0 ? change(t) : 0});
        if (verdict != EM_MONITOR_SOUND || (may_end && em_monitor_died_away(&monitor, b + 1)))
            return (outcome){verdict, t};
    }
    return (outcome){EM_MONITOR_SOUND, INFINITY};
}

static outcome monitor_over(history *norm, bool may_end)
{
    return follow(norm, NULL, may_end);
}

static double damped(double t)
{
    return exp(-2 * t) * fabs(cos(20 * t));
}

static double static_residue(double t)
{
    return hypot(damped(t), 5e-3 + 1e-4 * t);
}

static double ringing(double t)
{
    return 2 * fabs(cos(5 * t) * cos(0.3 * t)) * exp(-t / 500);
}

static double ringing_beside_residue(double t)
{
    return hypot(5e-3, 3e-3 * cos(20 * t));
}

/* Two bodies pass an echo to and fro, and carry no current while it is in flight. */
static double echoes(double t)
{
    return fmod(t, 0.9) > 0.8 ? pow(0.5, floor(t / 0.9)) : 1e-9;
}

static double unstable(double t)
{
    return exp(t);
}

static double unstable_late(double t)
{
    return damped(t) + 1e-9 * exp(t / 2);
}

static double overflowing(double t)
{
    return t < 1 ? 1 : NAN;
}

/* It ends at 0.003 of the peak, far below what counts as growing. */
static double creeping(double t)
{
    return (exp(-2 * t) + 1e-3 * exp(t / 90)) * fabs(cos(20 * t));
}

static double slow_period; /* transits */

static double slow_resonance(double t)
{
    return 0.5 * fabs(cos(2 * M_PI * t / slow_period));
}

static double its_change(double t)
{
    return M_PI / (slow_period * TRANSIT) * fabs(sin(2 * M_PI * t / slow_period + 1));
}

static void slow_growth_is_told_from_ringing(void)
{
    CHECK(monitor_over(creeping, false).verdict == EM_MONITOR_SOUND);
    CHECK(follow(creeping, creeping, false).verdict == EM_MONITOR_CREEPING);
    CHECK(follow(unstable_late, unstable_late, false).verdict == EM_MONITOR_CREEPING);
    CHECK_BELOW(unstable_late(follow(unstable_late, unstable_late, false).end), 1e-3);
    history *const sound[] = {damped, ringing, echoes};
    for (size_t k = 0; k < sizeof sound / sizeof sound[0]; k++)
        CHECK_THAT(follow(sound[k], sound[k], false).verdict == EM_MONITOR_SOUND, "history %zu", k);
    CHECK(follow(static_residue, damped, false).verdict == EM_MONITOR_SOUND);
    for (int k = 0; k < 20; k++) {
        slow_period = pow(1.25, k);
        CHECK_THAT(follow(slow_resonance, its_change, false).verdict == EM_MONITOR_SOUND, "period %g",
                   slow_period);
    }
}

int main(void)
{
    slow_growth_is_told_from_ringing();
    const double quiet_from = log(1e3) / 2;
    CHECK_BELOW(fabs(monitor_over(damped, true).end - quiet_from - 1), 0.2);
    CHECK_BELOW(fabs(monitor_over(static_residue, true).end - quiet_from - 1), 0.2);
    CHECK(monitor_over(echoes, true).end > 9); /* the tenth echo is the last above 1e-3 */
    CHECK(monitor_over(echoes, true).end < 11);
    CHECK(isinf(monitor_over(ringing, true).end));
    CHECK(isinf(monitor_over(ringing_beside_residue, true).end));

    history *const sound[] = {damped, static_residue, ringing, ringing_beside_residue, echoes};
    for (size_t k = 0; k < sizeof sound / sizeof sound[0]; k++)
        CHECK_THAT(monitor_over(sound[k], false).verdict == EM_MONITOR_SOUND, "false alarm on history %zu",
                   k);

    CHECK(monitor_over(unstable, false).verdict == EM_MONITOR_GROWING);
    CHECK_BELOW(monitor_over(unstable, false).end, 2.4);
    CHECK(monitor_over(unstable_late, false).verdict == EM_MONITOR_GROWING);
    CHECK_BELOW(unstable_late(monitor_over(unstable_late, false).end), 0.11);
    CHECK(monitor_over(overflowing, false).verdict == EM_MONITOR_NOT_FINITE);
    return 0;
}

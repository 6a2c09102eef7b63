#include "run/length.h"

enum { LEAST_TRANSIT = 8, MOST_TRANSITS = 100 };

em_run_length em_run_length_of(const em_plan *plan, int done)
{
    em_run_length length = {.requested = plan->spec->steps,
                            .expected = plan->outline.expected_steps,
                            .most = plan->spec->steps,
                            .transit = em_max(LEAST_TRANSIT, em_plan_steps_in(plan, plan->outline.transit))};
    /* An echo may be in flight for a transit, so the fade and the hold together span one. */
    const double radians = 2 * M_PI * plan->outline.step;
    const int fade = em_incident_fade(plan->incident, plan->outline.step);
    length.band = (em_settling){
        fade, em_max(0, length.transit - fade), radians * em_incident_min_frequency(plan->incident),
        fmin(M_PI, radians * em_incident_max_frequency(plan->incident)), plan->spec->solver.tolerance};
    length.band.low = fmin(length.band.low, length.band.high);
    if (length.requested > 0)
        return length;
    int pulse = 0;
    for (int wave = 0; wave < em_incident_wave_count(plan->incident); wave++)
        pulse = em_max(pulse, em_plan_pulse_end(plan, wave));
    const double most = fmax(pulse + (double)MOST_TRANSITS * length.transit, 4.0 * length.expected);
    length.most = em_max((int)fmin(most, EM_MOST_STEPS), done + 1);
    return length;
}

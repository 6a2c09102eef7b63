#include "run/length.h"

enum { LEAST_TRANSIT = 8, MOST_TRANSITS = 100 };

em_run_length em_run_length_of(const em_plan *plan, int done)
{
    em_run_length length = {.requested = plan->spec->steps,
                            .expected = plan->outline.expected_steps,
                            .most = plan->spec->steps,
                            .transit = em_max(LEAST_TRANSIT, em_plan_steps_in(plan, plan->outline.transit))};
    if (length.requested > 0)
        return length;
    int pulse = 0;
    for (int wave = 0; wave < em_incident_wave_count(plan->incident); wave++)
        pulse = em_max(pulse, em_plan_pulse_end(plan, wave));
    const double most = fmax(pulse + (double)MOST_TRANSITS * length.transit, 4.0 * length.expected);
    length.most = em_max((int)fmin(most, EM_MOST_STEPS), done + 1);
    return length;
}

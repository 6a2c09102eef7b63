/*
 * The cost model: from a census and the orders to time, memory and traffic; doc/performance.md, "The cost
 * model".
 */
#ifndef EM_PLAN_FORECAST_H
#define EM_PLAN_FORECAST_H

#include "base/timers.h"
#include "far/scheme.h"
#include "march/plan_census.h"

/** For one rank. Seconds are those of one core of the reference machine. */
typedef struct {
    double setup_seconds;
    em_phase_cost step[EM_PHASE_COUNT]; /* of one step of one wave; message_bytes counts what arrives */
    double shared_bytes, wave_bytes;    /* held for the run, and for each wave of a block */
    double sweep_bytes;                 /* held besides if the near field takes its form for many waves */
    double passing_bytes;               /* what the set-up needs for a while beyond shared_bytes */
} em_forecast;

/** The scheme's levels are those of the census's tree. */
em_forecast em_forecast_of(const em_census *census, const em_far_scheme *scheme, int threads);

double em_forecast_step_seconds(const em_forecast *forecast);

/** The same for each wave of a block. */
double em_forecast_wave_seconds(const em_forecast *forecast, int wave_block);

double em_forecast_peak_bytes(const em_forecast *forecast, int wave_block);

#endif

/*
 * The cost model: from work counts and the orders to time, memory and traffic; doc/performance.md, "The cost
 * model".
 */
#ifndef EM_COST_MODEL_H
#define EM_COST_MODEL_H

#include "base/timers.h"
#include "far/scheme.h"
#include "plan/work_counts.h"

/** For one rank. Seconds are those of one core of the reference machine. */
typedef struct {
    double setup_seconds;
    em_phase_cost step[EM_PHASE_COUNT]; /* of one step of one wave; message_bytes counts what arrives */
    double shared_bytes, wave_bytes;    /* held for the run, and for each wave of a block */
    double sweep_bytes;                 /* more, if the near field is vectorised over waves (near/sweep.h) */
    double setup_bytes;                 /* needed during the set-up only, beyond shared_bytes */
} em_rank_cost;

/** The scheme's levels are those of the tree that was counted. */
em_rank_cost em_cost_model_predict(const em_work_counts *counts, const em_far_scheme *scheme, int threads);

/** Seconds per step of a single wave. */
double em_cost_model_step_seconds(const em_rank_cost *cost);

/** Seconds per step and wave, when so many waves are marched together. */
double em_cost_model_wave_seconds(const em_rank_cost *cost, int wave_block);

double em_cost_model_peak_bytes(const em_rank_cost *cost, int wave_block);

#endif

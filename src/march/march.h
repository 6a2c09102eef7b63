/*
 * Marching on in time (MOT). J(t) = sum_b J^b N(t / dt - b), with N the quadratic B-spline on [0, 3], so
 * J(a dt) = (J^(a-1) + J^(a-2)) / 2. Step a = 1, 2, ... solves for J^(a-1). All functions are collective.
 */
#ifndef EM_MARCH_H
#define EM_MARCH_H

#include "base/timers.h"
#include "march/norm.h"
#include "march/scatter.h"
#include "plan/plan.h"

typedef struct em_march em_march;

/** Builds the matrices. PETSc must be initialised. The plan and the timers must outlive the march. */
int em_march_create(MPI_Comm comm, const em_plan *plan, em_timers *timers, em_march **march);
void em_march_destroy(em_march **march);

/** Returns to time 0 with waves first_wave ... first_wave + waves - 1; at most the plan's block. */
void em_march_begin(em_march *march, int first_wave, int waves);

/** Takes the next step, and fills `norms` [wave]. */
int em_march_step(em_march *march, em_step_norms *norms);

/** How many of the latest J^b the march keeps; they suffice to resume it. Not collective. */
int em_march_horizon(const em_march *march);

/** `rwg` lists `count` different functions in the mesh's numbering, in any order. The march owns it. */
int em_march_add_scatter(em_march *march, em_local count, const em_global *rwg, em_march_scatter **scatter);

/** Fills `coefficients` [wave][count] with J^b in A/m, for b within the horizon; zeros for b < 0. */
void em_march_read(em_march *march, em_march_scatter *scatter, int b, float *coefficients);

/**
 * Resuming: after em_march_begin, call this for b = max(0, n - horizon) ... n - 1 in turn, with what
 * em_march_read gave. The next step then solves for J^n. The ranks' scatters must hold each function once.
 */
void em_march_replay(em_march *march, em_march_scatter *scatter, int b, const float *coefficients);

/** The loop damper's state, [wave][count], which resuming needs as well. It is zero if there is no damper. */
void em_march_read_lowpass(em_march *march, em_march_scatter *scatter, float *values);
void em_march_restore_lowpass(em_march *march, em_march_scatter *scatter, const float *values);

/** Likewise the sheets' state for each of their poles. Counting those is not collective. */
int em_march_poles(const em_march *march);
void em_march_read_pole(em_march *march, em_march_scatter *scatter, int pole, float *values);
void em_march_restore_pole(em_march *march, em_march_scatter *scatter, int pole, const float *values);

#endif

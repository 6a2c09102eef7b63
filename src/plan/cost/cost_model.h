/*
 * The cost model: from work counts and the orders to time, memory and traffic; doc/performance.md, "The cost
 * model".
 */
#ifndef EM_COST_MODEL_H
#define EM_COST_MODEL_H

#include "base/timers.h"
#include "far/scheme.h"
#include "plan/cost/work_counts.h"
#include "tree/footprint.h"

/** Seconds for each unit of work. Every predicted time is linear in them. */
typedef struct {
    double fresh_byte;    /* touched for the first time */
    double streamed_byte; /* read from memory */
    double m2l_product;   /* a multiply-add in M2L */
    double dense_product; /* one in a small matrix product */
    double pair;          /* the fill of a near pair of triangles, */
    double pair_radius;   /* and each radius at which it is integrated */
    double near_value;    /* a stored value's multiply-add in the near march, */
    double near_read;     /* and each time that it is read */
    double sweep_value;   /* both, for one wave of a sweep */
    double fft_point;     /* a complex value along one axis of the top's transforms */
    double z1_setup;      /* an entry of Z1, to assemble and factor, */
    double z1_entry;      /* and through all iterations of a solve */
    double row_step;      /* a row in a step's solve, incident field or output */
    double solve_call;    /* PETSc's overhead */
    double m2l_kernel;    /* a float of M2L's kernels, to sample and transform */
    double m2l_pair;      /* a pair of cells, to list and sort */
    double leaf_entry;    /* an entry of both P2M and L2P, to integrate */
    double leaf_row;      /* a row of L2P, to add to a step's right-hand side */
    double top_kernel;    /* a byte of the top's kernel, to compute */
    double triangle;      /* to read the mesh and make the plan */
} em_unit_costs;

/** As measured with AVX-512. They are fixed, so that a case gets the same plan on every machine. */
extern const em_unit_costs EM_UNIT_COSTS;

/** For one rank. Seconds are those of one core of the reference machine. */
typedef struct {
    double setup_seconds, setup[EM_PHASE_COUNT]; /* in all, and by phase */
    em_phase_cost step[EM_PHASE_COUNT]; /* of one step of one wave; message_bytes counts what arrives */
    double damper_seconds;              /* their part of the near march's */
    double sweep_seconds;               /* the rest of it, for each lane of a sweep */
    em_footprint memory;                /* its `setup` is the peak of the whole set-up, less `shared` */
} em_rank_cost;

/** The scheme's levels are those of the tree that was counted. */
em_rank_cost em_cost_model_predict(const em_work_counts *counts, const em_far_scheme *scheme, int threads);

/** The same at other unit costs, which is how they are fitted. */
em_rank_cost em_cost_model_predict_at(const em_unit_costs *unit, const em_work_counts *counts,
                                      const em_far_scheme *scheme, int threads);

/** Seconds per step of a single wave. */
double em_cost_model_step_seconds(const em_rank_cost *cost);

/** Seconds per step and wave, when so many waves are marched together. */
double em_cost_model_wave_seconds(const em_rank_cost *cost, int wave_block);
double em_cost_model_phase_seconds(const em_rank_cost *cost, em_phase phase, int wave_block);

double em_cost_model_peak_bytes(const em_rank_cost *cost, int wave_block);

#endif

/* The plan of a run: time step, method, tree and orders, and what they will cost. */
#ifndef EM_PLAN_H
#define EM_PLAN_H

#include "incident/incident.h"
#include "model/units.h"
#include "plan/cost/memory.h"
#include "plan/method.h"

/** What a run may use. Only the blocks and groups of waves, and a refusal, depend on it; J does not. */
typedef struct {
    int ranks, threads;
    double bytes_per_rank;
    int ranks_per_node; /* the fewest; they share the mesh and the tree. 0 counts as 1 */
} em_resources;

/** The plan's main figures. */
typedef struct {
    double step;        /* seconds */
    int expected_steps; /* the case's steps, or an estimate of when the current will have died away */
    int wave_block;     /* waves marched together, by all groups */
    int wave_groups;    /* of ranks; see march/groups.h */
    double transit;     /* seconds that light takes along the diagonal of the body's box */
    bool fast;          /* false: the direct method */
    uint64_t checksum;  /* of every choice that J depends on; the same on any number of ranks */
} em_plan_outline;

/** Read-only once it is made. Only plan.c writes to it; each of the planner's parts returns its own member.
 */
typedef struct {
    em_pool pool;

    /* What was planned for. */
    const em_case *spec;
    const em_incident *incident;
    em_resources resources;
    em_mesh *mirrored;  /* the body and its image, if there is a ground */
    em_surface surface; /* of that, or of the body */
    em_units units;

    /* What was chosen. */
    em_plan_outline outline;
    em_plan_method method;
    em_rows *rows;
    em_partition *partition; /* among one wave group's ranks, as are the costs */
    em_plan_costs costs;
} em_plan;

/**
 * Not collective. Fills in the defaults that depend on mesh and pulse, and
 * warns if either is too coarse. The mesh must have an RWG function. The plan points to its arguments, which
 * must outlive it.
 */
int em_plan_create(const em_case *spec, const em_mesh *mesh, const em_incident *incident,
                   em_resources resources, em_plan **plan);
void em_plan_destroy(em_plan **plan);

/**
 * Collective. Gives rank 0's plan to the other ranks, which pass NULL and their own copies of what it was
 * made from. Destroy the plan even on failure.
 */
int em_plan_replicate(const em_replicator *to, const em_case *spec, const em_mesh *mesh,
                      const em_incident *incident, em_plan **plan);

/** The most waves that one group marches at a time. */
static inline int em_plan_group_block(const em_plan *plan)
{
    return em_divide_up(plan->outline.wave_block, plan->outline.wave_groups);
}

/** The steps that cover a time, in seconds. */
int em_plan_steps_in(const em_plan *plan, double seconds);

/** The step from which a wave's incident field is gone from the body. */
int em_plan_pulse_end(const em_plan *plan, int wave);

/** ECHOMOT_ERR_MEMORY, with what to change, if the largest rank would not fit in its memory. */
int em_plan_check_memory(const em_plan *plan);

#endif

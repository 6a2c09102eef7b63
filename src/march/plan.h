/* The plan of a run: time step, method, tree and orders, and what they will cost. */
#ifndef EM_PLAN_H
#define EM_PLAN_H

#include "case/case.h"
#include "incident/incident.h"
#include "mesh/mesh.h"

typedef struct em_plan em_plan;

/** What a run may use. Only the number of waves in a block, and a refusal, depend on it; J does not. */
typedef struct {
    int ranks, threads;
    double bytes_per_rank;
} em_resources;

/** What the rest of a run needs to know of its plan. */
typedef struct {
    double step;        /* seconds */
    int expected_steps; /* the case's steps, or an estimate of when the current will have died away */
    int wave_block;     /* waves marched together */
    double transit;     /* seconds that light takes along the diagonal of the body's box */
    bool fast;          /* false: the direct method */
    uint64_t checksum;  /* of every choice that J depends on; the same on any number of ranks */
} em_plan_outline;

/**
 * Not collective, and the same on every rank. Fills in the defaults that depend on mesh and pulse, and
 * warns if either is too coarse. The mesh must have an RWG function. The plan points to its arguments, which
 * must outlive it.
 */
int em_plan_create(const em_case *spec, const em_mesh *mesh, const em_incident *incident,
                   em_resources resources, em_plan **plan);
void em_plan_destroy(em_plan **plan);

const em_plan_outline *em_plan_get_outline(const em_plan *plan);

/** A case's text, followed by the planner's choices as a comment, in the keys that would dictate them. */
int em_plan_comment(const em_plan *plan, em_pool *pool, const char *case_text, char **commented);

/** Makes the options dictate the plan in such a text. A text without the comment leaves them alone. */
int em_plan_recall(const char *case_text, em_solver_options *options);

/** Prints the tree, the orders, and the predicted memory, time and balance. Accepts a NULL stream. */
void em_plan_print(const em_plan *plan, FILE *stream);

/** ECHOMOT_ERR_MEMORY, with what to change, if the largest rank would not fit in its memory. */
int em_plan_check_memory(const em_plan *plan);

#endif

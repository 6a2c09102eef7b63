/* The planner's search for the cheapest tree and orders that meet the tolerance. */
#ifndef EM_PLAN_SEARCH_H
#define EM_PLAN_SEARCH_H

#include "case/case.h"
#include "far/orders.h"
#include "plan/cost/cost_model.h"

typedef struct {
    const em_surface *surface;
    const em_solver_options *options;
    const em_global *twin; /* as em_work_counts_whole takes it */
    em_error_model model;
    double steps;         /* of a typical run */
    bool smooths_sharply; /* the top level takes the longest smoothing */
    double narrow_gaps;   /* from em_gap_sensitivity */
} em_plan_problem;

/** Whether the case asks for the fast method, by name or by setting its tree or orders. */
static inline bool em_plan_insists_on_fmm(const em_solver_options *o)
{
    return o->method == EM_METHOD_FMM ||
           (o->method == EM_METHOD_AUTO &&
            (o->order || o->levels || o->leaf_width > 0 || o->space_order.count || o->time_order.count));
}

/**
 * Sets the shape of the tree, and the levels of a scheme whose other fields are set. A depth of 0 is the
 * direct method: because it is cheaper, or because the mesh is too coarse for any cells.
 */
int em_plan_search(const em_plan_problem *problem, em_octree_shape *shape, em_far_scheme *scheme);

/** The estimate of the relative error in J that comes from levels `top` to `depth`. */
double em_plan_error(const em_error_model *model, const em_far_scheme *scheme, int top, int depth);

#endif

/* The equation, and the direct or the fast method: what is refused, and what earns a warning. */
#include "base/log.h"
#include "march/plan_parts.h"
#include "march/plan_search.h"
#include "tree/thickness.h"

#include <string.h>

/* Single precision leaves errors of about 1e-6 in J, whatever the method. */
static const double LEAST_TOLERANCE = 1e-5;

/*
 * Across a thin part the MFIE of one face repeats that of the other, and the EFIE acts alone. The fast method
 * is stable if its nodes lie closer than the body is thick, behind all but a small share of its area.
 */
static const double THIN_SHARE = 0.15, SPACING_TO_THICKNESS = 0.8;

static void choose_equation(em_plan *plan)
{
    const em_solver_options *o = &plan->spec->solver;
    const em_cfie cfie = {.step = plan->outline.step / plan->units.second,
                          .theta = o->mfie_weight,
                          .rate = o->equation != EM_CFIE3,
                          .zeta = o->equation == EM_CFIE2 ? 0 : o->zeta,
                          .spline_order = o->spline_order};
    plan->near = (em_near_options){cfie, o->quadrature, o->close_quadrature};
    plan->far =
        (em_far_scheme){.cfie = cfie,
                        .test_points = o->quadrature,
                        .source_points = o->order ? o->quadrature : 6,
                        .kernel_derivatives =
                            o->derivative == EM_DERIVATIVE_KERNEL ? 2 : o->derivative == EM_DERIVATIVE_SPLIT,
                        .in_space = o->order ? EM_THIRD_ORDER : EM_FOURTH_ORDER};
}

static void warn_of_instability(const em_plan *plan, double widest_spacing)
{
    const em_solver_options *o = &plan->spec->solver;
    if (o->spline_order == 3)
        em_warn("solver.spline_order = 3 is unstable, as the paper found");
    if (o->quadrature == 1)
        em_warn("solver.quadrature = 1 can be unstable");
    if (!plan->outline.fast)
        return;
    const em_far_level *top = &plan->far.level[1];
    if (top->width > widest_spacing * (top->space_order - 1) * (1 + 1e-9))
        em_warn("the body is thin for the orders that the case sets, so the fast method may be unstable");
    if (o->mfie_weight < 1)
        em_warn("the fast method may be unstable with solver.theta below 1");
    if (o->equation == EM_CFIE3)
        em_warn("solver.equation = cfie3 is unstable at late times with the fast method, as the paper found");
    if (o->derivative == EM_DERIVATIVE_KERNEL)
        em_warn("solver.derivative = kernel is less exact, and the paper found it unstable at late times");
    if (!o->order && plan->error > o->tolerance * (1 + 1e-9))
        em_warn("the orders that the case sets may leave an error of %.1e, above the tolerance", plan->error);
}

const char *em_plan_bar_to_fmm(const em_plan *plan)
{
    if (plan->solid_triangles < plan->surface.mesh->triangle_count)
        return "the mesh has open surfaces or inner walls, which take the EFIE alone, and the fast "
               "method is unstable with it";
    if (plan->near.cfie.theta == 0)
        return "solver.theta = 0 leaves the EFIE alone, and the fast method is unstable with it";
    return plan->near.cfie.spline_order != 2
               ? "its filters in time are exact for solver.spline_order = 2 only"
               : NULL;
}

static int choose_tree(em_plan *plan, double steps, em_pool *scratch)
{
    const em_solver_options *options = &plan->spec->solver;
    const em_mesh *mesh = plan->surface.mesh;
    em_global *twin;
    TRY(EM_ALLOC(scratch, twin, 3 * (size_t)mesh->triangle_count));
    memset(twin, -1, 3 * (size_t)mesh->triangle_count * sizeof *twin);
    for (const em_rwg *f = mesh->rwg; f < mesh->rwg + mesh->rwg_count; f++)
        twin[f->plus] = f->minus, twin[f->minus] = f->plus;
    em_plan_problem problem = {&plan->surface, options, twin, em_plan_error_model(plan), steps, INFINITY};

    const char *bar = em_plan_bar_to_fmm(plan);
    const bool insisted = em_plan_insists_on_fmm(options),
               searched = options->method != EM_METHOD_DIRECT && !bar;
    if (bar && insisted)
        return em_fail(ECHOMOT_ERR_INPUT, "the fast method is refused: %s; set solver.method = direct", bar);
    if (options->method != EM_METHOD_DIRECT && options->tolerance < LEAST_TOLERANCE)
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "solver.tolerance = %g cannot be met: the matrices are in single precision, and the least is %g",
            options->tolerance, LEAST_TOLERANCE);
    em_octree_shape shape = {0};
    if (searched) {
        problem.widest_spacing = SPACING_TO_THICKNESS * em_surface_thickness(&plan->surface, THIN_SHARE);
        TRY(em_plan_search(&problem, &shape, &plan->far));
    }
    TRY(em_octree_create(&plan->surface, shape, &plan->tree));
    plan->outline.fast = plan->tree->depth > 0;
    plan->direct_because = bar && options->method == EM_METHOD_AUTO ? bar : NULL;
    if (insisted && !plan->outline.fast)
        em_warn(
            "the triangles or the step are too large for the fast method's cells, so the direct method runs");
    plan->error = em_plan_error(&problem.model, &plan->far, 1, plan->tree->depth);
    warn_of_instability(plan, problem.widest_spacing);
    return em_census_whole(plan->tree, &plan->near.cfie, twin, &plan->census);
}

int em_plan_choose_method(em_plan *plan, double steps)
{
    choose_equation(plan);
    em_pool scratch = {0};
    const int status = choose_tree(plan, steps, &scratch);
    em_pool_free(&scratch);
    return status;
}

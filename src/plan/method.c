#include "plan/method.h"

#include "base/log.h"
#include "model/thickness.h"
#include "plan/search.h"

#include <string.h>

/* Single precision leaves errors of about 1e-6 in J, whatever the method. */
static const double LEAST_TOLERANCE = 1e-5;

/*
 * Across a thin part the MFIE of one face repeats that of the other, and the EFIE acts alone. The fast method
 * is stable if the spacing of its nodes is less than the body's thickness, except under a small share of its
 * area.
 */
static const double THIN_SHARE = 0.15, SPACING_TO_THICKNESS = 0.8;

static void choose_equation(const em_solver_options *o, double step, em_plan_method *method)
{
    const em_cfie cfie = {.step = step,
                          .mfie_weight = o->mfie_weight,
                          .rate = o->equation != EM_CFIE3,
                          .zeta = o->equation == EM_CFIE2 ? 0 : o->zeta,
                          .spline_order = o->spline_order};
    method->near = (em_near_options){cfie, o->quadrature, o->close_quadrature};
    method->far =
        (em_far_scheme){.cfie = cfie,
                        .test_points = o->quadrature,
                        .source_points = o->order ? o->quadrature : 6,
                        .kernel_derivatives =
                            o->derivative == EM_DERIVATIVE_KERNEL ? 2 : o->derivative == EM_DERIVATIVE_SPLIT,
                        .in_space = o->order ? EM_THIRD_ORDER : EM_FOURTH_ORDER};
}

static void warn_of_instability(const em_solver_options *o, const em_plan_method *method,
                                double widest_spacing)
{
    if (o->spline_order == 3)
        em_warn("solver.spline_order = 3 is unstable, as the paper found");
    if (o->quadrature == 1)
        em_warn("solver.quadrature = 1 can be unstable");
    if (!em_plan_method_is_fast(method))
        return;
    const em_far_level *top = &method->far.level[1];
    if (top->width > widest_spacing * (top->space_order - 1) * (1 + 1e-9))
        em_warn("the body is thin for the orders that the case sets, so the fast method may be unstable");
    if (o->mfie_weight < 1)
        em_warn("the fast method may be unstable with solver.theta below 1");
    if (o->equation == EM_CFIE3)
        em_warn("solver.equation = cfie3 is unstable at late times with the fast method, as the paper found");
    if (o->derivative == EM_DERIVATIVE_KERNEL)
        em_warn("solver.derivative = kernel is less exact, and the paper found it unstable at late times");
    if (!o->order && method->error > o->tolerance * (1 + 1e-9))
        em_warn("the orders that the case sets may leave an error of %.1e, above the tolerance",
                method->error);
}

const char *em_plan_why_not_fmm(const em_solver_options *options, const em_surface *surface)
{
    if (surface->solid_triangles < surface->mesh->triangle_count)
        return "the mesh has open surfaces or inner walls, which take the EFIE alone, and the fast "
               "method is unstable with it";
    if (options->mfie_weight == 0)
        return "solver.theta = 0 leaves the EFIE alone, and the fast method is unstable with it";
    return options->spline_order != 2 ? "its filters in time are exact for solver.spline_order = 2 only"
                                      : NULL;
}

/* For each side of each triangle, a side across its edge, or -1. */
static int find_twins(const em_mesh *mesh, em_pool *pool, em_global **twin)
{
    TRY(EM_ALLOC(pool, *twin, 3 * (size_t)mesh->triangle_count));
    memset(*twin, -1, 3 * (size_t)mesh->triangle_count * sizeof **twin);
    for (const em_rwg *f = mesh->rwg; f < mesh->rwg + mesh->rwg_count; f++)
        (*twin)[f->plus] = f->minus, (*twin)[f->minus] = f->plus;
    return ECHOMOT_OK;
}

static int choose_tree(em_plan_problem problem, em_plan_method *method)
{
    const em_solver_options *options = problem.options;
    const char *why_not = em_plan_why_not_fmm(options, problem.surface);
    const bool insisted = em_plan_insists_on_fmm(options),
               searched = options->method != EM_METHOD_DIRECT && !why_not;
    if (why_not && insisted)
        return em_fail(ECHOMOT_ERR_INPUT, "the fast method is refused: %s; set solver.method = direct",
                       why_not);
    if (options->method != EM_METHOD_DIRECT && options->tolerance < LEAST_TOLERANCE)
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "solver.tolerance = %g cannot be met: the matrices are in single precision, and the least is %g",
            options->tolerance, LEAST_TOLERANCE);
    em_octree_shape shape = {0};
    if (searched) {
        problem.widest_spacing = SPACING_TO_THICKNESS * em_surface_thickness(problem.surface, THIN_SHARE);
        TRY(em_plan_search(&problem, &shape, &method->far));
    }
    TRY(em_octree_create(problem.surface, shape, &method->tree));
    method->direct_because = why_not && options->method == EM_METHOD_AUTO ? why_not : NULL;
    if (insisted && !em_plan_method_is_fast(method))
        em_warn(
            "the triangles or the step are too large for the fast method's cells, so the direct method runs");
    method->error = em_plan_error(&problem.model, &method->far, 1, method->tree->depth);
    warn_of_instability(options, method, problem.widest_spacing);
    return em_work_counts_whole(method->tree, &method->near.cfie, problem.twin, &method->counts);
}

int em_plan_method_choose(const em_solver_options *options, const em_surface *surface,
                          const em_error_model *model, double step, double steps, em_plan_method *method)
{
    choose_equation(options, step, method);
    em_pool scratch = {0};
    em_global *twin;
    int status = find_twins(surface->mesh, &scratch, &twin);
    if (status == ECHOMOT_OK)
        status = choose_tree((em_plan_problem){surface, options, twin, *model, steps, INFINITY}, method);
    em_pool_free(&scratch);
    return status;
}

void em_plan_method_free(em_plan_method *method)
{
    em_octree_destroy(&method->tree);
}

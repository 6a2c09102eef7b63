#include "plan/method.h"

#include "base/log.h"
#include "base/text.h"
#include "model/thickness.h"
#include "plan/damping.h"
#include "plan/lags.h"
#include "plan/search.h"
#include "plan/sheets.h"

#include <string.h>

/* Single precision leaves errors of about 1e-6 in J, whatever the method. */
static const double LEAST_TOLERANCE = 1e-5;

/* A body counts as thin if the mean square of its EFIE share is above this. */
static const double THIN_BODY = 0.25, FEW_THIN_PARTS = 0.03;

static void choose_equation(const em_solver_options *o, bool has_ports, double step, em_plan_method *method)
{
    method->damping = !isnan(o->damping) ? o->damping : o->order ? 0 : 1;
    const em_cfie cfie = {.step = step,
                          .mfie_weight = o->mfie_weight,
                          .rate = o->equation != EM_CFIE3,
                          .zeta = o->equation == EM_CFIE2 ? 0 : o->zeta,
                          .mfie_weights = isnan(o->mfie_weight) || has_ports ? method->weights.weight : NULL,
                          .spline_order = o->spline_order};
    method->near = (em_near_options){cfie, o->quadrature, o->close_quadrature, NULL, NULL};
    method->far =
        (em_far_scheme){.cfie = cfie,
                        .test_points = o->quadrature,
                        .source_points = o->order ? o->quadrature : 6,
                        .kernel_derivatives =
                            o->derivative == EM_DERIVATIVE_KERNEL ? 2 : o->derivative == EM_DERIVATIVE_SPLIT,
                        .true_difference = method->damping > 0 && o->derivative == EM_DERIVATIVE_SPLIT,
                        .in_space = o->order ? EM_THIRD_ORDER : EM_FOURTH_ORDER};
    method->far.curl_at_test = method->far.true_difference && cfie.rate;
}

static void warn_of_instability(const em_solver_options *o, const em_plan_method *method)
{
    if (o->spline_order == 3)
        em_warn("solver.spline_order = 3 is unstable, as the paper found");
    if (o->quadrature == 1)
        em_warn("solver.quadrature = 1 can be unstable");
    if (!em_plan_method_is_fast(method))
        return;
    if (method->damping == 0 && method->weights.mean_share2 > THIN_BODY)
        em_warn("the body is open or thin, or its MFIE weight is small, so the fast method may be unstable "
                "without the dampers that %s leaves out",
                o->order ? "solver.order" : "solver.damping = 0");
    if (o->equation == EM_CFIE3)
        em_warn("solver.equation = cfie3 is unstable at late times with the fast method, as the paper found");
    if (o->derivative == EM_DERIVATIVE_KERNEL)
        em_warn("solver.derivative = kernel is less exact, and the paper found it unstable at late times");
    if (!o->order && method->error > o->tolerance * (1 + 1e-9))
        em_warn("the orders that the case sets may leave an error of %.1e, above the tolerance",
                method->error);
}

const char *em_plan_why_not_fmm(const em_solver_options *options)
{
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
    for (em_global side = 0; side < 3 * mesh->images; side++)
        if ((*twin)[side] >= 0 && !em_mesh_is_image(mesh, (*twin)[side] / 3))
            (*twin)[em_mesh_image_side(mesh, side)] = em_mesh_image_side(mesh, (*twin)[side]);
    return ECHOMOT_OK;
}

static int choose_tree(const em_plan_problem *problem, em_plan_method *method)
{
    const em_solver_options *options = problem->options;
    const char *why_not = em_plan_why_not_fmm(options);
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
    if (searched)
        TRY(em_plan_search(problem, &shape, &method->far));
    TRY(em_octree_create(problem->surface, shape, &method->tree));
    method->direct_because = why_not && options->method == EM_METHOD_AUTO ? why_not : NULL;
    method->model = problem->model;
    method->error = em_plan_error(&problem->model, &method->far, 1, method->tree->depth);
    return ECHOMOT_OK;
}

/* Under method = auto, takes the other method if the cheaper one is refused. If both are, gives the first
 * cause. */
static int choose_tree_that_runs(const em_plan_problem *problem, em_plan_method *method)
{
    TRY(choose_tree(problem, method));
    const int status = em_plan_check_lags(method->tree, &method->near.cfie);
    em_solver_options options = *problem->options;
    if (status != ECHOMOT_ERR_INPUT || options.method != EM_METHOD_AUTO || em_plan_insists_on_fmm(&options))
        return status;
    const char *cause = em_text_format(&method->pool, "%s", em_error_message());
    if (!cause)
        return ECHOMOT_ERR_MEMORY;
    options.method = em_plan_method_is_fast(method) ? EM_METHOD_DIRECT : EM_METHOD_FMM;
    em_plan_problem other = *problem;
    other.options = &options;
    em_octree_destroy(&method->tree);
    int second = choose_tree(&other, method);
    if (second == ECHOMOT_OK)
        second = em_plan_check_lags(method->tree, &method->near.cfie);
    return second == ECHOMOT_ERR_INPUT ? em_fail(status, "%s", cause) : second;
}

static int choose_and_count(const em_plan_problem *problem, em_plan_method *method)
{
    TRY(choose_tree_that_runs(problem, method));
    if (em_plan_insists_on_fmm(problem->options) && !em_plan_method_is_fast(method))
        em_warn(
            "the triangles or the step are too large for the fast method's cells, so the direct method runs");
    warn_of_instability(problem->options, method);
    return em_work_counts_whole(method->tree, &method->near.cfie, problem->twin, &method->counts);
}

static int choose_dampers(em_damping_request request, em_plan_method *method)
{
    em_damping *damping = NULL;
    if (method->damping > 0)
        TRY(em_plan_damping(method->tree, &method->far, request, &method->pool, &damping));
    method->near.damping = method->counts.damping = damping;
    return ECHOMOT_OK;
}

/* Whether nearly all of the body has an MFIE weight of 1, which is stable without the longest smoothing. */
static bool mfie_suffices(const em_solver_options *options, const em_mfie_weights *weights)
{
    return isnan(options->mfie_weight) ? weights->grazing >= 1 && weights->mean_share2 < FEW_THIN_PARTS
                                       : options->mfie_weight >= 1 && weights->mean_share2 <= THIN_BODY;
}

int em_plan_method_choose(const em_solver_options *options, const em_surface *surface,
                          const em_error_model *model, double step, double steps, double pulse_steps,
                          em_plan_method *method)
{
    TRY(em_mfie_weights_init(&method->weights, surface, options->mfie_weight, model->band_top,
                             &method->pool));
    choose_equation(options, surface->mesh->gap_count > 0, step, method);
    em_plan_problem problem = {.surface = surface,
                               .options = options,
                               .model = *model,
                               .steps = steps,
                               .smooths_sharply =
                                   method->damping > 0 && !mfie_suffices(options, &method->weights)};
    const em_damping_request request = {method->damping, options->tolerance, model->band_top,
                                        &method->weights, pulse_steps};
    em_plan_damping_error(surface, step, request, &problem.model);
    double of_wires;
    TRY(em_gap_sensitivity(surface, &problem.narrow_gaps));
    TRY(em_wire_sensitivity(surface, model->band_top, &of_wires));
    problem.model.sensitivity = fmax(problem.narrow_gaps, of_wires);
    em_pool scratch = {0};
    em_global *twin;
    int status = find_twins(surface->mesh, &scratch, &twin);
    problem.twin = twin;
    if (status == ECHOMOT_OK)
        status = choose_and_count(&problem, method);
    em_pool_free(&scratch);
    TRY(status);
    TRY(choose_dampers(request, method));
    em_pool_release(&method->pool, method->weights.efie_share);
    em_pool_release(&method->pool, method->weights.slimness);
    method->weights.efie_share = method->weights.slimness = NULL;
    return ECHOMOT_OK;
}

static int replicate_dampers(const em_replicator *to, em_plan_method *method)
{
    em_damping *damping = (em_damping *)method->near.damping;
    TRY(EM_BROADCAST(to->comm, &method->pool, damping));
    method->near.damping = method->counts.damping = damping;
    if (!damping)
        return ECHOMOT_OK;
    TRY(EM_REPLICATE(to, &method->pool, damping->coefficient));
    TRY(EM_REPLICATE(to, &method->pool, damping->facing_start));
    return EM_REPLICATE(to, &method->pool, damping->facing);
}

static int replicate_loads(const em_replicator *to, em_plan_method *method)
{
    em_loads *loads = (em_loads *)method->near.loads;
    TRY(EM_BROADCAST(to->comm, &method->pool, loads));
    method->near.loads = method->counts.loads = loads;
    if (!loads)
        return ECHOMOT_OK;
    TRY(EM_REPLICATE(to, &method->pool, loads->filters));
    TRY(EM_REPLICATE(to, &method->pool, loads->sheet));
    return EM_REPLICATE(to, &method->pool, loads->port_resistance);
}

int em_plan_method_replicate(const em_replicator *to, const em_surface *surface, em_plan_method *method)
{
    em_replicate_bytes(to, method, sizeof *method);
    if (to->rank > 0) {
        method->pool = (em_pool){0};
        method->tree = NULL;
        method->direct_because = NULL; /* which rank 0 alone prints */
    }
    TRY(em_octree_replicate(to, surface, &method->tree));
    TRY(EM_REPLICATE(to, &method->pool, method->weights.weight));
    if (method->near.cfie.mfie_weights)
        method->near.cfie.mfie_weights = method->far.cfie.mfie_weights = method->weights.weight;
    TRY(replicate_loads(to, method));
    return replicate_dampers(to, method);
}

void em_plan_method_free(em_plan_method *method)
{
    em_octree_destroy(&method->tree);
    em_pool_free(&method->pool);
}

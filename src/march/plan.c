#include "base/log.h"
#include "march/blueprint.h"
#include "march/plan_search.h"

#include "tree/thickness.h"

#include <string.h>

/*
 * Steps to a period at the top of the band. Between the first two, the default step follows the mesh, so that
 * the errors in time and in space fall together. Fewer than the last earn a warning.
 */
static const double STEPS_A_PERIOD = 20, MOST_STEPS_A_PERIOD = 40, LEAST_STEPS_A_PERIOD = 10,
                    STEPS_A_SIDE = 4;

/* Single precision leaves errors of about 1e-6 in J, whatever the method. */
static const double LEAST_TOLERANCE = 1e-5;

/* After the pulse has passed, the current on a plain body takes about this many transits to die away. */
static const double RINGING_TRANSITS = 4;

/*
 * Across a thin part the MFIE of one face repeats that of the other, and the EFIE acts alone. The fast method
 * is stable if its nodes lie closer than the body is thick, behind all but a small share of its area.
 */
static const double THIN_SHARE = 0.15, SPACING_TO_THICKNESS = 0.8;

/* A triangle faces along an axis if its normal is within about 6 degrees of it. */
static const double ALIGNED_COSINE = 0.995;

/* More waves at a time gain nothing, and a block leaves some memory free. */
enum { MOST_WAVES = 16 };
static const double BLOCK_MEMORY = 0.7;

static double mean_side(const em_surface *surface)
{
    double sum = 0;
    for (em_global t = 0; t < surface->mesh->triangle_count; t++) {
        const em_triangle shape = em_surface_triangle(surface, t);
        sum += shape.side[0] + shape.side[1] + shape.side[2];
    }
    return sum / (3.0 * surface->mesh->triangle_count);
}

static em_global count_solid(const em_mesh *mesh)
{
    em_global count = 0;
    for (em_global t = 0; t < mesh->triangle_count; t++)
        count += mesh->bounds_solid[t];
    return count;
}

/* With the EFIE alone, loop currents creep up, and faster with finer steps. */
static double default_step(const em_plan *plan)
{
    const double period = 1 / em_incident_max_frequency(plan->incident);
    const double side = mean_side(&plan->surface) * plan->units.second;
    const double most = count_solid(plan->surface.mesh) > 0 ? MOST_STEPS_A_PERIOD : STEPS_A_PERIOD;
    const double step = fmin(period / STEPS_A_PERIOD, fmax(side / STEPS_A_SIDE, period / most));
    return fmin(step,
                side); /* a step in which light passes many triangles makes Z1 dense and its solve slow */
}

static int choose_step(em_plan *plan)
{
    const double top = em_incident_max_frequency(plan->incident), second = plan->units.second;
    const double step = plan->spec->step > 0 ? plan->spec->step : default_step(plan);
    if (!(step > 1e-7 * second && step < 1e7 * second))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "a time step of %g s does not suit a body that light crosses in %g s; check "
                       "mesh.unit, the medium, and the units of the pulse and the step",
                       step, second);
    plan->outline.step = step;
    plan->outline.transit = vec3_norm(plan->surface.extent) * second;
    if (step * top * LEAST_STEPS_A_PERIOD > 1 + 1e-6)
        em_warn("time.step is too coarse for the pulse: %.3g steps to a period at %.3g Hz; a step of %.3g s "
                "gives %g",
                1 / (step * top), top, 1 / (STEPS_A_PERIOD * top), STEPS_A_PERIOD);
    const double resolved = plan->surface.length / second / em_mesh_min_wavelength(plan->surface.mesh);
    if (resolved < top)
        em_warn("the mesh is too coarse for the pulse: it resolves %.3g Hz and the band reaches %.3g Hz; "
                "refine it or set mesh.max_edge",
                resolved, top);
    return ECHOMOT_OK;
}

static void choose_equation(em_plan *plan)
{
    const em_solver_options *o = &plan->spec->solver;
    const em_cfie cfie = {.step = plan->outline.step / plan->units.second,
                          .theta = o->theta,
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
    if (o->theta < 1)
        em_warn("the fast method may be unstable with solver.theta below 1");
    if (o->equation == EM_CFIE3)
        em_warn("solver.equation = cfie3 is unstable at late times with the fast method, as the paper found");
    if (o->derivative == EM_DERIVATIVE_KERNEL)
        em_warn("solver.derivative = kernel is less exact, and the paper found it unstable at late times");
    if (!o->order && plan->error > o->tolerance * (1 + 1e-9))
        em_warn("the orders that the case sets may leave an error of %.1e, above the tolerance", plan->error);
}

static double aligned_share(const em_surface *surface)
{
    double area = 0, aligned = 0;
    for (em_global t = 0; t < surface->mesh->triangle_count; t++) {
        const em_triangle shape = em_surface_triangle(surface, t);
        area += shape.area;
        for (int i = 0; i < 3; i++)
            aligned += fabs(shape.normal.at[i]) > ALIGNED_COSINE ? shape.area : 0;
    }
    return aligned / area;
}

/*
 * The current follows the incident H, which for a dipole holds the first two derivatives of its moment. A
 * case that gives max_frequency wants results up to there, so all those frequencies count in full.
 */
static double weight_at(const em_plan *plan, double frequency)
{
    const double omega = 2 * M_PI * frequency * plan->units.second;
    const double size = frequency <= plan->spec->incident.max_frequency
                            ? 1
                            : cabs(em_incident_spectrum(plan->incident, frequency)) /
                                  em_incident_spectrum_peak(plan->incident);
    return size * size *
           (em_incident_wave(plan->incident, 0)->is_dipole ? omega * omega * (1 + omega * omega) : 1);
}

static em_error_model error_model(const em_plan *plan)
{
    enum { SAMPLES = 8 };
    const double bin =
        fmin(em_incident_band_top(plan->incident, 1e-5), 0.5 / plan->outline.step) / EM_BAND_BINS;
    em_error_model model = {.aligned = aligned_share(&plan->surface)};
    double total = 0;
    for (int i = 0; i < EM_BAND_BINS; i++) {
        for (int k = 0; k < SAMPLES; k++)
            model.share[i] += weight_at(plan, bin * (i + (k + 0.5) / SAMPLES));
        model.omega[i] = 2 * M_PI * bin * (i + 0.5) * plan->units.second;
        total += model.share[i];
    }
    for (int i = 0; i < EM_BAND_BINS; i++)
        model.share[i] = total > 0 ? model.share[i] / total : i == EM_BAND_BINS - 1;
    return model;
}

/* Why the fast method cannot run this case, or NULL. */
static const char *bar_to_fmm(const em_plan *plan)
{
    if (count_solid(plan->surface.mesh) < plan->surface.mesh->triangle_count)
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
    em_plan_problem problem = {&plan->surface, options, twin, error_model(plan), steps, INFINITY};

    const char *bar = bar_to_fmm(plan);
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

static int forecast_ranks(em_plan *plan, em_pool *scratch)
{
    const int ranks = plan->resources.ranks;
    em_global *near;
    TRY(EM_ALLOC(scratch, near, plan->surface.mesh->triangle_count));
    TRY(EM_ALLOC(&plan->pool, plan->forecasts, ranks));
    em_partition_near_counts(plan->tree, near);
    int status = ECHOMOT_OK;
#pragma omp parallel for schedule(dynamic) reduction(max : status)
    for (int rank = 0; rank < ranks; rank++) {
        em_census census;
        status = em_max(status, em_census_of_rank(plan->partition, &plan->census, near, rank, &census));
        plan->forecasts[rank] = em_forecast_of(&census, &plan->far, plan->resources.threads);
    }
    return status;
}

double em_plan_peak_bytes(const em_plan *plan, int wave_block)
{
    double most = 0;
    for (int rank = 0; rank < plan->resources.ranks; rank++)
        most = fmax(most, em_forecast_peak_bytes(&plan->forecasts[rank], wave_block));
    return most;
}

/* The largest block that fits, and then the smallest that needs no more blocks. */
static int choose_block(const em_plan *plan)
{
    const int waves = em_incident_wave_count(plan->incident);
    if (plan->spec->solver.wave_block > 0)
        return em_min(waves, plan->spec->solver.wave_block);
    int block = em_min(waves, MOST_WAVES);
    while (block > 1 && em_plan_peak_bytes(plan, block) > BLOCK_MEMORY * plan->resources.bytes_per_rank)
        block--;
    return em_divide_up(waves, em_divide_up(waves, block));
}

static uint64_t checksum_of(const em_plan *plan)
{
    uint64_t sum = (uint64_t)plan->tree->depth;
    for (int depth = 1; depth <= plan->tree->depth; depth++) {
        const em_far_level *level = &plan->far.level[depth];
        const int parts[] = {plan->tree->level[depth].count, level->steps, level->space_order,
                             level->time_order};
        for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
            sum = (sum ^ (uint64_t)parts[i]) * 0x100000001b3;
    }
    return sum;
}

static int make(em_plan *plan, em_pool *scratch)
{
    if (plan->surface.mesh->rwg_count == 0)
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "no two triangles share an edge, so no current can flow; set mesh.max_edge to refine them");
    TRY(choose_step(plan));
    choose_equation(plan);
    double passed = 0;
    for (int wave = 0; wave < em_incident_wave_count(plan->incident); wave++)
        passed = fmax(passed, em_incident_passed(plan->incident, wave));
    const double ringing = RINGING_TRANSITS * plan->outline.transit;
    plan->outline.expected_steps = plan->spec->steps > 0
                                       ? plan->spec->steps
                                       : (int)fmin(1e9, ceil((passed + ringing) / plan->outline.step));
    /* The choice ignores the run's length and its waves, so that a run can be extended and a sweep split. */
    TRY(choose_tree(plan, ringing / plan->outline.step, scratch));
    em_pool_free(scratch);

    TRY(em_rows_create(plan->tree, &plan->rows));
    TRY(em_partition_create(plan->rows, plan->resources.ranks, &plan->partition));
    TRY(forecast_ranks(plan, scratch));
    plan->outline.wave_block = choose_block(plan);
    plan->outline.checksum = checksum_of(plan);
    return ECHOMOT_OK;
}

int em_plan_create(const em_case *spec, const em_mesh *mesh, const em_incident *incident,
                   em_resources resources, em_plan **plan)
{
    const em_surface surface = em_surface_of(mesh);
    const em_units units = {surface.length * sqrt(spec->epsilon * spec->mu), sqrt(spec->mu / spec->epsilon)};
    TRY(EM_CREATE(*plan, .spec = spec, .incident = incident, .resources = resources, .surface = surface,
                  .units = units));
    em_pool scratch = {0};
    const int status = make(*plan, &scratch);
    em_pool_free(&scratch);
    if (status != ECHOMOT_OK)
        em_plan_destroy(plan);
    return status;
}

void em_plan_destroy(em_plan **plan)
{
    if (!*plan)
        return;
    em_partition_destroy(&(*plan)->partition);
    em_rows_destroy(&(*plan)->rows);
    em_octree_destroy(&(*plan)->tree);
    EM_DESTROY(*plan);
}

const em_plan_outline *em_plan_get_outline(const em_plan *plan)
{
    return &plan->outline;
}

int em_plan_check_memory(const em_plan *plan)
{
    const double needed = em_plan_peak_bytes(plan, plan->outline.wave_block);
    if (needed <= plan->resources.bytes_per_rank)
        return ECHOMOT_OK;
    const char *advice =
        plan->outline.wave_block > 1                     ? "lower solver.wave_block"
        : plan->spec->solver.order && plan->outline.fast ? "set a solver.tolerance instead of solver.order"
        : plan->outline.fast                             ? "raise solver.tolerance"
        : plan->spec->solver.method == EM_METHOD_DIRECT && !bar_to_fmm(plan) ? "set solver.method = auto"
                                                                             : "use a longer time.step";
    return em_fail(ECHOMOT_ERR_MEMORY,
                   "the run needs about %.3g GB of memory on its largest rank, which has %.3g GB "
                   "(solver.memory); spread it over more "
                   "nodes, coarsen the mesh, or %s",
                   1e-9 * needed, 1e-9 * plan->resources.bytes_per_rank, advice);
}

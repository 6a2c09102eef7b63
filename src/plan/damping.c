#include "plan/damping.h"

#include "plan/facing.h"
#include "plan/sheets.h"

/* The far field stops resolving frequencies at about this phase between its coarsest nodes in time. */
static const double CUTOFF_RADIANS = 1.3;

/* The least share of the charge damper on a long body's fat parts; on slim ones it is 1. */
static const double FAT_PART_SHARE = 0.4;

/* Triangles that face each other within so many spacings of the nodes are damped together. */
static const double WIDEST_GAP = 1.5;

/*
 * The Nyquist damper fades out between these edge lengths, in steps. It has NYQUIST_LAGS at the default
 * tolerance, and a resistance of 1 then moves J by about NYQUIST_ERROR.
 */
static const double NYQUIST_FULL_EDGE = 1.3, NYQUIST_LAST_EDGE = 2, NYQUIST_LAGS = 64, NYQUIST_ERROR = 0.07;

/*
 * The smallest loops die away at LOOP_RATE a step. Rounding drives them harder where light passes a narrow
 * triangle or gap more than NARROW times in a step, and the rate rises in proportion, by at most MOST_FASTER.
 */
static const double LOOP_RATE = 2e-3, NARROW = 6, MOST_FASTER = 5;

/*
 * Nothing damps loops under the pulse, so from this mean speed-up on, their rounding must be made smaller. It
 * adds up for as long as the pulse lasts, so the limit falls in proportion beyond LONG_PULSE steps.
 */
static const double NOISY_SPEEDUP = 0.5, LONG_PULSE = 1000;

/* A gap of air counts as a triangle of three times its width. In a solid the MFIE damps such loops. */
static double loop_speedup(const em_surface *surface, const em_damping *damping, em_global t, double step)
{
    const em_triangle shape = em_surface_triangle(surface, t);
    double width = em_triangle_altitude(&shape);
    for (em_global i = damping->facing_start[t]; i < damping->facing_start[t + 1]; i++) {
        const em_facing facing = damping->facing[i];
        if (facing.gap > 0 || !surface->mesh->bounds_solid[facing.owner])
            width = fmin(width, 3 * fabsf(facing.gap));
    }
    return fmin(MOST_FASTER, step / (NARROW * width));
}

static void choose_loop_damper(const em_surface *surface, double step, em_damping_request request,
                               em_damping *damping)
{
    const em_global count = surface->mesh->triangle_count;
    double mean = 0;
    for (em_global t = 0; t < count; t++)
        mean += loop_speedup(surface, damping, t, step) / count;
    damping->noisy_loops = mean * fmax(1, request.pulse_steps / LONG_PULSE) > NOISY_SPEEDUP;
    const double speedup = fmax(1, mean);
    em_loop_damper_filter(step, LOOP_RATE * speedup * sqrt(fmin(request.factor, 100)),
                          &damping->filter[EM_LOOP_DAMPER]);
    for (em_global t = 0; t < count; t++) {
        const em_triangle shape = em_surface_triangle(surface, t);
        const double own = fmax(1, loop_speedup(surface, damping, t, step) / speedup);
        damping->coefficient[t][EM_LOOP_DAMPER] = (float)(em_loop_inductance(&shape) * own * own);
    }
}

/* A factor above 1 follows growth, whose cause may lie in fat parts too. */
static double damped_share(em_damping_request request, double share)
{
    return request.factor * share + fmax(0, request.factor - 1) * (1 - share) / 3;
}

/* Waves that graze a long body are pumped all the way along it, by more than an MFIE weight below 1 takes. */
static double charge_share(em_damping_request request, em_global t, double fat_share)
{
    const double part = fat_share + (1 - fat_share) * request.weights->slimness[t];
    const double least = part * em_body_longness(request.wavenumber) * (1 - request.weights->weight[t]);
    /* A fine mesh carries such waves with less loss. */
    return (1 + request.weights->grazing) *
           damped_share(request, fmax(least, request.weights->efie_share[t]));
}

static double nyquist_share(em_damping_request request, em_global t, const em_triangle *shape, double step)
{
    const double edge = (shape->side[0] + shape->side[1] + shape->side[2]) / (3 * step);
    /* Along a long, finely meshed wing, loops at that frequency are pumped too. */
    return (1 + 2 * request.weights->grazing) * damped_share(request, request.weights->efie_share[t]) *
           em_ramp(edge, NYQUIST_LAST_EDGE, NYQUIST_FULL_EDGE);
}

/* More lags make up for a tighter tolerance or a stronger damper. */
static int nyquist_lags(em_damping_request request)
{
    return (int)fmin(EM_MAX_DAMPER_TAPS - 1,
                     NYQUIST_LAGS * fmax(1, sqrt(1e-2 * request.factor / request.tolerance)));
}

void em_plan_damping_error(const em_surface *surface, double step, em_damping_request request,
                           em_error_model *model)
{
    double area = 0, charge = 0, nyquist = 0;
    for (em_global t = 0; t < surface->mesh->triangle_count; t++) {
        const em_triangle shape = em_surface_triangle(surface, t);
        area += shape.area;
        charge += shape.area * pow(charge_share(request, t, FAT_PART_SHARE), 2);
        nyquist += shape.area * pow(nyquist_share(request, t, &shape, step), 2);
    }
    model->damping = sqrt(charge / area);
    model->nyquist = NYQUIST_ERROR * sqrt(nyquist / area) * NYQUIST_LAGS / nyquist_lags(request);
}

/* The most that any level has or calls for. */
typedef struct {
    double spacing, tau_in_steps, charge;
} coarseness;

static coarseness coarsest(const em_far_scheme *scheme, int depth)
{
    coarseness most = {0};
    for (const em_far_level *level = &scheme->level[1]; level <= &scheme->level[depth]; level++)
        most = (coarseness){fmax(most.spacing, em_level_spacing(level)),
                            fmax(most.tau_in_steps, em_level_tau(level, 1)),
                            fmax(most.charge, em_level_charge_damping(level))};
    return most;
}

static int choose_far_dampers(const em_octree *tree, const em_far_scheme *scheme, em_damping_request request,
                              em_pool *pool, em_damping *damping)
{
    const em_surface *surface = tree->surface;
    const coarseness nodes = coarsest(scheme, tree->depth);
    const double step = scheme->cfie.step;
    /* Three nodes at the top pump harder. On a long body only a case's own orders are so low. */
    const double fat_share = scheme->level[1].space_order > EM_MIN_ORDER ? FAT_PART_SHARE : 1;
    float *sheets;
    TRY(EM_ALLOC(pool, sheets, surface->mesh->triangle_count));
    TRY(em_count_sheets(surface, nodes.spacing, sheets));
    bool used[EM_DAMPERS] = {false};
    /* The root's own triangles have no far field. */
    for (em_global place = tree->level[0].cells[0].own_end; place < surface->mesh->triangle_count; place++) {
        const em_global t = tree->triangle[place];
        const em_triangle shape = em_surface_triangle(surface, t);
        float *own = damping->coefficient[t];
        own[EM_CHARGE_DAMPER] = (float)(sheets[t] * charge_share(request, t, fat_share) * nodes.charge);
        own[EM_NYQUIST_DAMPER] = (float)(sheets[t] * nyquist_share(request, t, &shape, step) *
                                         em_level_nyquist_damping(&scheme->level[tree->depth]));
        for (em_damper damper = 0; damper < EM_LOOP_DAMPER; damper++)
            used[damper] |= own[damper] > 0;
    }
    em_pool_release(pool, sheets);
    if (used[EM_CHARGE_DAMPER])
        em_charge_damper_filter(step, CUTOFF_RADIANS / nodes.tau_in_steps,
                                &damping->filter[EM_CHARGE_DAMPER]);
    if (used[EM_NYQUIST_DAMPER])
        em_nyquist_damper_filter(step, nyquist_lags(request), &damping->filter[EM_NYQUIST_DAMPER]);
    damping->widest_gap = WIDEST_GAP * nodes.spacing;
    return ECHOMOT_OK;
}

int em_plan_damping(const em_octree *tree, const em_far_scheme *scheme, em_damping_request request,
                    em_pool *pool, em_damping **damping)
{
    TRY(EM_ALLOC(pool, *damping, 1));
    TRY(EM_ALLOC(pool, (*damping)->coefficient, tree->surface->mesh->triangle_count));
    if (tree->depth > 0)
        TRY(choose_far_dampers(tree, scheme, request, pool, *damping));
    TRY(em_find_facing(tree, pool, *damping));
    choose_loop_damper(tree->surface, scheme->cfie.step, request, *damping);
    return ECHOMOT_OK;
}

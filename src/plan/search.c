#include "plan/search.h"

#include <stdlib.h>

/* The paper's tree: moments from level 2 down, and no cell split that has fewer than 100 edges. */
static const double PAPER_TOP_WIDTH = 0.25;
enum { PAPER_LEAF_EDGES = 100 };

/*
 * Leaf widths are tried from the narrowest up, in steps of the factor WIDER. Top cells wider than WIDEST_TOP
 * would nearly all be neighbours.
 */
static const double WIDER = 1.1, WIDEST_TOP = 0.45;
enum { LEAST_LEAF_STEPS = 2 };

/*
 * Trees are weighed with the lean form of the top only if they would need this many bytes with the spectral
 * form. Below that, its small memory would favour slower trees. The form itself is chosen later
 * (cost/sharing.c).
 */
static const double LEAN_FROM = 8e9;

typedef struct {
    em_octree_shape shape;
    em_far_scheme scheme; /* by the depths of the tree that was counted */
    int top, depth;
    double cost, error;
    double spectral_bytes; /* of the whole job, with the top in its spectral form */
} candidate;

typedef struct {
    const em_plan_problem *problem;
    candidate best;     /* among those that meet the tolerance */
    double least_error; /* of all */
} search;

double em_plan_error(const em_error_model *model, const em_far_scheme *scheme, int top, int depth)
{
    double sum = depth < top ? 0 : pow(model->nyquist * em_level_nyquist_damping(&scheme->level[depth]), 2);
    for (int d = top; d <= depth; d++)
        sum += em_level_error2(model, scheme, d);
    return sqrt(sum + model->sweep * model->sweep);
}

/* The search minimises time times memory: queues charge for both, and memory limits a workstation. */
static double cost_of(const em_plan_problem *problem, const em_work_counts *counts,
                      const em_far_scheme *scheme)
{
    const em_rank_cost f = em_cost_model_predict(counts, scheme, 1);
    return (f.setup_seconds + problem->steps * em_cost_model_step_seconds(&f)) *
           em_cost_model_peak_bytes(&f, 1);
}

static double spectral_bytes(const em_work_counts *counts, em_far_scheme scheme)
{
    scheme.lean_top = false;
    const em_rank_cost f = em_cost_model_predict(counts, &scheme, 1);
    return em_cost_model_peak_bytes(&f, 1);
}

static int listed_order(const em_order_list *list, int height)
{
    return list->count > 0 ? list->order[em_min(height, list->count - 1)] : 0;
}

/*
 * Changes a level's space or time order by `change`, and adjusts the other to keep the pair stable. Returns
 * false if the case fixes that order, or if the new orders are out of range.
 */
static bool change_order(const em_plan_problem *problem, bool in_space, int change, bool is_top,
                         em_far_level *level)
{
    const em_solver_options *options = problem->options;
    const bool space_is_free = options->space_order.count == 0, time_is_free = options->time_order.count == 0;
    if (options->order || !(in_space ? space_is_free : time_is_free))
        return false;
    *(in_space ? &level->space_order : &level->time_order) += change;
    if (in_space && time_is_free)
        level->time_order = em_max(level->time_order, em_least_time_order(level->space_order));
    if (!in_space && space_is_free && level->time_order > em_most_time_order(level->space_order))
        level->space_order++;
    level->smoothing = em_smoothing(level, is_top, problem->smooths_sharply);
    return (!space_is_free || level->space_order >= EM_MIN_ORDER) &&
           level->space_order <= EM_MAX_SPACE_ORDER &&
           level->time_order >= em_least_time_order(level->space_order) &&
           (!time_is_free || level->time_order <= em_most_time_order(level->space_order));
}

/*
 * Makes the one change of order that is worth most: upward, that which removes most error for its cost;
 * downward, that which saves most and keeps within the tolerance. Returns false if there is none.
 */
static bool improve(const em_plan_problem *problem, const em_work_counts *counts, int change, candidate *c)
{
    candidate chosen = *c;
    double most = 0;
    for (int depth = c->top; depth <= c->depth; depth++)
        for (int in_space = 0; in_space < 2; in_space++) {
            candidate next = *c;
            if (!change_order(problem, in_space, change, depth == c->top, &next.scheme.level[depth]))
                continue;
            const double removed = em_level_error2(&problem->model, &c->scheme, depth) -
                                   em_level_error2(&problem->model, &next.scheme, depth);
            next.error = sqrt(fmax(0, c->error * c->error - removed));
            next.cost = cost_of(problem, counts, &next.scheme);
            const double worth = change > 0 ? removed / fmax(next.cost - c->cost, 1e-9 * c->cost)
                                 : next.error <= problem->options->tolerance ? c->cost - next.cost
                                                                             : 0;
            if (worth > most)
                most = worth, chosen = next;
        }
    *c = chosen;
    return most > 0;
}

static void try_top(search *s, const em_work_counts *counts, candidate c)
{
    const em_plan_problem *problem = s->problem;
    const em_solver_options *options = problem->options;
    for (int depth = c.top; depth <= c.depth; depth++) {
        em_far_level *level = &c.scheme.level[depth];
        const int space = listed_order(&options->space_order, c.depth - depth),
                  time = listed_order(&options->time_order, c.depth - depth);
        level->space_order = options->order ? options->order : space ? space : EM_MIN_ORDER;
        level->time_order = options->order ? options->order
                            : time         ? time
                                           : em_least_time_order(level->space_order);
        level->smoothing = options->order ? 0 : em_smoothing(level, depth == c.top, problem->smooths_sharply);
    }
    c.error = em_plan_error(&problem->model, &c.scheme, c.top, c.depth);
    c.cost = cost_of(problem, counts, &c.scheme);
    while (c.error > options->tolerance && c.cost < 2 * s->best.cost && improve(problem, counts, +1, &c))
        ;
    s->least_error = fmin(s->least_error, c.error);
    const bool dictated = options->order || (options->space_order.count > 0 && options->time_order.count > 0);
    if (c.error > options->tolerance && !dictated)
        return;
    while (improve(problem, counts, -1, &c))
        ;
    /* Orders that the case fixes may miss the tolerance; this penalty favours the tree that misses it least.
     */
    c.cost *= pow(fmax(1, c.error / options->tolerance), 8);
    c.spectral_bytes = spectral_bytes(counts, c.scheme);
    if (c.cost < s->best.cost && (!c.scheme.lean_top || c.spectral_bytes >= LEAN_FROM))
        s->best = c;
}

static int count_tree(const em_plan_problem *problem, candidate *c, em_work_counts *counts)
{
    em_octree *tree;
    TRY(em_octree_create(problem->surface, c->shape, &tree));
    const int status = em_work_counts_whole(tree, &c->scheme.cfie, problem->twin, counts);
    c->top = 1;
    c->depth = tree->depth;
    for (int depth = tree->depth; depth >= 1; depth--) {
        /* The slack lets a step that was typed with six digits give the intervals that were meant. */
        const double width = tree->level[depth].width, steps = width / c->scheme.cfie.step * (1 + 1e-5);
        c->scheme.level[depth] = (em_far_level){
            .width = width, .steps = depth < tree->depth ? 2 * c->scheme.level[depth + 1].steps : (int)steps};
    }
    em_octree_destroy(&tree);
    return status;
}

/* The limit on the grid, empty cells included, is far above any that would fit in memory. */
static bool can_be_top(const em_work_counts *counts, int depth)
{
    if (depth > counts->depth)
        return false;
    const em_level_counts *level = &counts->level[depth];
    return level->cells <= EM_MOST_TOP_CELLS &&
           (double)level->grid[0] * level->grid[1] * level->grid[2] < 1e7;
}

/*
 * Tries each level as the top, for one width of the leaves. The counts of one tree serve for several tops.
 * They are taken again when a dropped level held triangles, since those move to the root. *least_cost
 * receives the cost of the near field alone.
 */
static int try_leaves(search *s, candidate c, double leaf_width, double *least_cost)
{
    const em_solver_options *options = s->problem->options;
    int levels = 1;
    while (levels < EM_MAX_DEPTH && ldexp(leaf_width, levels) < WIDEST_TOP)
        levels++;
    em_work_counts counts;
    bool counted = false;
    *least_cost = 0;
    for (levels = options->levels ? options->levels : levels; levels >= 1;
         levels = options->levels ? 0 : levels - 1) {
        c.shape = (em_octree_shape){ldexp(leaf_width, levels - 1), levels, options->leaf_edges};
        if (!counted)
            TRY(count_tree(s->problem, &c, &counts));
        if (!can_be_top(&counts, c.top))
            break;
        counts.top = c.depth + 1;
        *least_cost = *least_cost > 0 ? *least_cost : cost_of(s->problem, &counts, &c.scheme);
        counts.top = c.top;
        try_top(s, &counts, c);
        counted = counts.level[c.top++].triangles == 0;
        if (!can_be_top(&counts, c.top))
            break;
    }
    return ECHOMOT_OK;
}

static int compare_lengths(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

/* Narrower leaves than this would hold less than a fifth of the triangles. */
static double narrowest_leaf(const em_surface *surface)
{
    enum { SAMPLES = 1000 };
    double longest[SAMPLES];
    for (int i = 0; i < SAMPLES; i++)
        longest[i] =
            em_surface_triangle(surface, (em_global)(fmod(i * M_SQRT2, 1) * surface->mesh->triangle_count))
                .longest;
    qsort(longest, SAMPLES, sizeof *longest, compare_lengths);
    return EM_CELL_WIDTH_IN_EDGES * longest[SAMPLES / 5];
}

/* Only widths of a whole number of steps are tried, since a level's interval is its width rounded down. */
static int try_all_leaves(search *s, candidate start)
{
    const double step = start.scheme.cfie.step;
    /* Across a narrow gap, the quadrature of the nearest far pairs is too coarse for the narrowest leaves. */
    const double narrowest = narrowest_leaf(s->problem->surface) * fmin(1.4, sqrt(s->problem->narrow_gaps));
    double least_cost = 0;
    for (int steps = (int)fmin(1e8, fmax(LEAST_LEAF_STEPS, ceil(narrowest / step)));
         steps * step < WIDEST_TOP && least_cost < s->best.cost;
         steps = em_max(steps + 1, (int)(steps * WIDER))) {
        const int status = try_leaves(s, start, steps * step, &least_cost);
        if (status != ECHOMOT_ERR_INPUT) /* which only says that these leaves are too narrow */
            TRY(status);
    }
    return ECHOMOT_OK;
}

static int try_paper(search *s, candidate c, double least_width)
{
    const em_solver_options *options = s->problem->options;
    c.shape =
        (em_octree_shape){PAPER_TOP_WIDTH, 0, options->leaf_edges ? options->leaf_edges : PAPER_LEAF_EDGES};
    while (c.shape.depth < EM_MAX_DEPTH && ldexp(PAPER_TOP_WIDTH, -c.shape.depth) * (1 + 1e-5) >= least_width)
        c.shape.depth++;
    em_work_counts counts;
    TRY(count_tree(s->problem, &c, &counts));
    if (options->levels && options->levels < c.depth) {
        c.shape.top_width = c.scheme.level[c.depth - options->levels + 1].width;
        c.shape.depth = options->levels;
        TRY(count_tree(s->problem, &c, &counts));
    }
    if (c.depth > 0)
        try_top(s, &counts, c);
    return ECHOMOT_OK;
}

static int try_trees(search *s, candidate start, double leaf_width)
{
    double least_cost;
    return s->problem->options->order ? try_paper(s, start, fmax(leaf_width, start.scheme.cfie.step))
           : leaf_width > 0           ? try_leaves(s, start, leaf_width, &least_cost)
                                      : try_all_leaves(s, start);
}

static bool is_efie_alone(const em_cfie *cfie, const em_surface *surface)
{
    for (em_global t = 0; t < surface->mesh->triangle_count; t++)
        if (em_cfie_mfie_weight(cfie, surface, t) != 0)
            return false;
    return true;
}

int em_plan_search(const em_plan_problem *problem, em_octree_shape *shape, em_far_scheme *scheme)
{
    const em_solver_options *options = problem->options;
    const double leaf_width = options->leaf_width / problem->surface->length;
    scheme->efie_alone = is_efie_alone(&scheme->cfie, problem->surface);
    candidate start = {.scheme = *scheme, .top = 1, .cost = INFINITY};
    search s = {problem, start, INFINITY};
    if (leaf_width > 0 && leaf_width * (1 + 1e-5) < scheme->cfie.step)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "solver.leaf_width must be at least the distance that light goes in a step, %g m",
                       scheme->cfie.step * problem->surface->length);
    if (!em_plan_insists_on_fmm(options)) {
        em_work_counts counts;
        TRY(count_tree(problem, &s.best, &counts));
        s.best.cost = cost_of(problem, &counts, scheme);
        s.best.spectral_bytes = spectral_bytes(&counts, *scheme);
    }
    TRY(try_trees(&s, start, leaf_width));
    start.scheme.lean_top = true;
    if (s.best.spectral_bytes >= LEAN_FROM)
        TRY(try_trees(&s, start, leaf_width));
    if (isinf(s.best.cost) && isfinite(s.least_error))
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "the fast method cannot meet solver.tolerance = %g for this pulse and mesh; the least error that "
            "it expects is %.1e. Raise the tolerance, shorten time.step, or set solver.method = direct",
            options->tolerance, s.least_error);
    *shape = s.best.shape;
    scheme->lean_top = s.best.scheme.lean_top;
    for (int depth = s.best.top; depth <= s.best.depth; depth++)
        scheme->level[depth - s.best.top + 1] = s.best.scheme.level[depth];
    return ECHOMOT_OK;
}

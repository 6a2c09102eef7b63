/* Each operator of the FMM against direct sums, on a tree with triangles on several levels. */
#include "base/quadrature.h"
#include "far/leaves.h"
#include "far/locals.h"
#include "far/m2l.h"
#include "far/m2m_l2l.h"
#include "far/top/top.h"
#include "support/bodies.h"

static const em_cell *cell_of(const em_stage *s, em_global c)
{
    return &s->tree->level[s->depth].cells[c];
}

static vec3 node_at(const em_stage *s, em_global c, int node)
{
    const int p = s->level->space_order, index[3] = {node / (p * p), node / p % p, node % p};
    vec3 x;
    for (int i = 0; i < 3; i++)
        x.at[i] = (cell_of(s, c)->at[i] + index[i] / (p - 1.0)) * s->level->width;
    return x;
}

static size_t own_floats(const em_stage *s)
{
    return (size_t)(s->end - s->first) * em_stage_cell_floats(s);
}

/* Quadratic in each variable, so every interpolant reproduces it. */
static double polynomial(vec3 x, int moment)
{
    return 1 + moment * x.x - 2 * x.y * x.y * x.z + 3 * x.x * x.x * x.y;
}

static vec3 polynomial_gradient(vec3 x, int moment)
{
    return vec3_of(moment + 6 * x.x * x.y, 3 * x.x * x.x - 4 * x.y * x.z, -2 * x.y * x.y);
}

/* The polynomial times 1 + t^2, on the nodes of an interval that spans t = 0 to 1. */
static float *polynomial_locals(const em_stage *s)
{
    float *locals, *to;
    CHECK_OK(EM_ALLOC(s->pool, locals, (size_t)(s->end - s->first) * s->level->time_order * s->local_floats));
    to = locals;
    for (em_global c = s->first; c < s->end; c++)
        for (int time = 0; time <= s->times; time++)
            for (int i = 0; i < s->local_floats; i++)
                *to++ = (float)(polynomial(node_at(s, c, i % s->nodes), i / s->nodes) *
                                (1 + pow((double)time / s->times, 2)));
    return locals;
}

/* Collective. The moments at one time node, weighted by the polynomial and summed over all cells. */
static double weighted_moments(const em_stage *s, int time, int moment)
{
    double sum = 0;
    for (em_global c = s->first; c < s->end; c++)
        for (int node = 0; node < s->nodes; node++)
            sum +=
                polynomial(node_at(s, c, node), moment) *
                s->moments[((size_t)(c - s->first) * s->times + time) * s->floats + moment * s->nodes + node];
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, s->comm);
    return sum;
}

/*
 * What M2L, with the convolution at the top, should give at one node for the moments noise(cell, time,
 * index).
 */
static double direct_local(const em_stage *s, em_global target, int time, int index)
{
    em_global list[EM_MAX_INTERACTIONS];
    const int listed = em_octree_interactions(s->tree, s->depth, target, list), moment = index / s->nodes;
    const double tau = em_level_tau(s->level, s->scheme->cfie.step);
    double sum = 0;
    for (em_global source = 0, next = 0; source < s->tree->level[s->depth].count; source++) {
        const bool in_list = next < listed && list[next] == source;
        next += in_list;
        for (int node = 0; node < s->nodes && in_list == (s->depth > 1); node++) {
            const double r = vec3_distance(node_at(s, target, index % s->nodes), node_at(s, source, node));
            const em_taps taps = em_far_taps(
                s->scheme, s->depth, llround(pow(r / s->level->width * (s->level->space_order - 1), 2)));
            for (int g = taps.lag; g <= em_taps_oldest(taps) && g <= time; g++) {
                const double plain = moment >= EM_CHARGE       ? spline(2, 0, g - r / tau)
                                     : s->scheme->curl_at_test ? spline(1, 0, g - r / tau)
                                                               : spline(2, 1, g - r / tau) / tau;
                const double kernel = s->level->smoothing ? taps.value[moment >= EM_CHARGE][g - taps.lag]
                                                          : plain / (4 * M_PI * r);
                sum += kernel * noise(source, time - g, moment * s->nodes + node);
            }
        }
    }
    return sum;
}

static void check_m2l(const em_stage *s)
{
    em_m2l *m2l;
    em_top *top = NULL;
    CHECK_OK(em_m2l_create(s, &m2l));
    if (s->depth == 1)
        CHECK_OK(em_top_create(s, &top));
    mismatch m = {0};
    for (int interval = 0; interval < 12; interval++) {
        for (size_t i = 0; i < own_floats(s); i++)
            s->moments[i] =
                (float)noise(s->first + (int)(i / s->floats / s->times),
                             interval * s->times + (int)(i / s->floats % s->times), (int)(i % s->floats));
        em_m2l_send(m2l, 1, interval);
        em_m2l_receive(m2l, 1, interval);
        if (top)
            em_top_apply(top, 1, interval);
        for (size_t i = interval; i < own_floats(s); i += own_floats(s) / 17 + 1)
            compare(&m, s->arrivals[i],
                    direct_local(s, s->first + (int)(i / s->floats / s->times),
                                 (interval + 1) * s->times + 1 + (int)(i / s->floats % s->times),
                                 (int)(i % s->floats)));
    }
    CHECK_BELOW(relative_error(m), 1e-5);
    em_top_destroy(&top);
}

static void check_m2m_l2l(const em_stage *parents, const em_stage *children)
{
    em_m2m_l2l *op;
    CHECK_OK(em_m2m_l2l_create(parents, children, &op));
    for (size_t i = 0; i < own_floats(children); i++)
        children->moments[i] =
            (float)(0.2 + noise(children->first + (int)(i / em_stage_cell_floats(children)), 0,
                                (int)(i % children->floats)));
    for (int interval = 0; interval < 2; interval++) {
        memset(parents->moments, 0, own_floats(parents) * sizeof(float));
        em_m2m_collect(op, 1, 0);
        em_m2m_collect(op, 1, 1);
        em_m2m_finish(op, 1);
    }
    for (int moment = 0; moment < parents->moment_count; moment++)
        CHECK_BELOW(fabs(weighted_moments(parents, moment % parents->times, moment) /
                             weighted_moments(children, 0, moment) -
                         1),
                    1e-4);

    em_l2l_begin(op, 1, polynomial_locals(parents));
    mismatch m = {0};
    for (int half = 0; half < 2; half++) {
        const size_t floats = (size_t)children->local_floats, cell = floats * children->level->time_order;
        const size_t count = (size_t)(children->end - children->first) * cell;
        float *locals;
        CHECK_OK(EM_ALLOC(children->pool, locals, count));
        em_l2l_apply(op, 1, half, locals);
        for (size_t i = 0; i < count; i++) {
            const int index = (int)(i % floats), time = (int)(i % cell / floats);
            const vec3 x = node_at(children, children->first + (int)(i / cell), index % children->nodes);
            compare(&m, locals[i],
                    (time > 0) * polynomial(x, index / children->nodes) *
                        (1 + pow((half + (double)time / children->times) / 2, 2)));
        }
    }
    CHECK_BELOW(relative_error(m), 1e-6);
}

/* For a = t^2, the running sum of tau a' is t^2 + tau t + tau^2 / 6. */
static void check_locals(const em_stage *s)
{
    em_locals locals;
    CHECK_OK(em_locals_init(&locals, s));
    const double tau = em_level_tau(s->level, s->scheme->cfie.step);
    const float *values = NULL;
    for (int interval = 0; interval < 2; interval++) {
        for (size_t i = 0; i < own_floats(s); i++) {
            const double t = tau * (interval * s->times + 1 + (int)(i / s->floats % s->times));
            s->arrivals[i] = (float)(t * t + tau * t + tau * tau / 6);
        }
        values = em_locals_advance(&locals, 1);
    }
    mismatch m = {0};
    for (int i = 0; i < (s->end - s->first) * s->level->time_order * s->local_floats; i++) {
        const int time = s->times + i / s->local_floats % s->level->time_order,
                  local = i % s->local_floats / s->nodes;
        const double t = tau * time;
        if (time > 2)
            compare(&m, values[i],
                    local < EM_CHARGE    ? 2 * t
                    : local == EM_CHARGE ? t * t + tau * t + tau * tau / 6
                                         : 2 * t + s->scheme->cfie.zeta * t * t);
    }
    CHECK_BELOW(relative_error(m), 1e-6);
}

/* For one row's part on this level: the polynomial's moments, and its tests by kind of moment. */
static void integrate_row(const em_stage *s, em_global row, double moments[EM_MOST_MOMENTS], double tests[3])
{
    const em_rows *rows = s->partition->rows;
    em_rule rule;
    em_rule_init(&rule, 3);
    for (int at = 0; at < 2 * 6 * rule.count; at++) {
        const em_global place = rows->place[row][at % 2];
        const int slot = at / 2 % 6, point = at / 12;
        if (s->tree->home_depth[place] != s->depth || rows->of_triangle[place].row[slot] != row)
            continue;
        const em_triangle t = em_surface_triangle(s->tree->surface, s->tree->triangle[place]);
        const vec3 x = em_rule_point(&rule, point, t.corner);
        const double divergence = rule.weight[point] * rows->of_triangle[place].sign[slot] * t.side[slot / 2];
        const vec3 f = vec3_scale(divergence / 2, vec3_sub(x, t.corner[slot / 2]));
        vec3 curl;
        for (int i = 0; i < 3; i++) {
            const int j = (i + 1) % 3, k = (i + 2) % 3;
            curl.at[i] = s->scheme->curl_at_test ? polynomial_gradient(x, EM_CURL + k).at[j] -
                                                       polynomial_gradient(x, EM_CURL + j).at[k]
                                                 : polynomial(x, EM_CURL + i);
            moments[i] += f.at[i] * polynomial(x, i);
            moments[EM_CURL + i] += vec3_cross(f, polynomial_gradient(x, EM_CURL + i)).at[i];
            tests[0] += f.at[i] * polynomial(x, i);
        }
        moments[EM_CHARGE] += divergence * polynomial(x, EM_CHARGE);
        tests[1] += divergence * polynomial(x, EM_CHARGE);
        tests[2] -= s->scheme->cfie.mfie_weight * vec3_dot(f, vec3_cross(t.normal, curl));
    }
}

static void check_leaves(const em_stage *s, const layout *l)
{
    em_leaves *leaves;
    em_ring currents, future;
    const int steps = s->level->steps;
    CHECK_OK(em_leaves_create(s, &leaves));
    CHECK(leaves);
    CHECK_OK(em_ring_init(&currents, steps + 2, 1, l->end - l->first, s->pool));
    CHECK_OK(em_ring_init(&future, steps, 1, l->end - l->first, s->pool));
    for (int at = 0; at < (steps + 2) * (l->end - l->first); at++)
        em_ring_plane(&currents, at, 0)[at / (steps + 2)] = (float)noise(l->first + at / (steps + 2), 0, 0);
    memset(s->moments, 0, own_floats(s) * sizeof(float));
    em_leaves_p2m(leaves, &currents, 0, steps);
    em_leaves_l2p(leaves, polynomial_locals(s), &future, 0, 0);
    double expected[EM_MOST_MOMENTS] = {0};
    mismatch tested = {0}, gathered = {0};
    for (em_global row = 0; row < l->rows->count; row++) {
        double moments[EM_MOST_MOMENTS] = {0}, tests[3] = {0};
        integrate_row(s, row, moments, tests);
        for (int moment = 0; moment < EM_MOST_MOMENTS; moment++)
            expected[moment] += noise(row, 0, 0) * moments[moment];
        for (int b = 0; b < steps && row >= l->first && row < l->end; b++) {
            const double t = (b + 1.0) / steps, value = 1 + t * t,
                         rate = 2 * t / (steps * s->scheme->cfie.step);
            compare(&tested, -em_ring_plane(&future, b, 0)[row - l->first],
                    rate * tests[0] + value * tests[1] +
                        (s->scheme->curl_at_test ? value : rate + s->scheme->cfie.zeta * value) * tests[2]);
        }
    }
    for (int moment = 0; moment < s->moment_count; moment++)
        compare(&gathered, weighted_moments(s, moment % s->times, moment), expected[moment]);
    CHECK_BELOW(relative_error(tested), 2e-5);
    CHECK_BELOW(relative_error(gathered), 2e-5);
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    em_mesh *mesh = graded_sphere(8, 0.5);
    const em_surface surface = em_surface_of(mesh);
    layout l = lay_out(&surface, (em_octree_shape){.top_width = 0.3, .depth = 3});
    CHECK(l.tree->depth == 3);
    for (int paper = 0; paper < 2; paper++) {
        const em_far_scheme scheme = {
            .cfie = {.step = 0.024, .mfie_weight = 0.8, .rate = 1, .zeta = 1.5, .spline_order = 2},
            .test_points = 3,
            .source_points = 3,
            .kernel_derivatives = 1,
            .curl_at_test = !paper,
            .in_space = paper ? EM_THIRD_ORDER : EM_FOURTH_ORDER,
            .level = {[1] = {0.3, 12, 5 - paper, 6, 2 * !paper},
                      {0.15, 6, 4 - paper, 4, !paper},
                      {0.075, 3, 3 + paper, 3, 0}}};
        em_pool pool = {0};
        em_timers timers = {0};
        const em_stage shared = em_stage_shared(MPI_COMM_WORLD, l.partition, &scheme, 2, &timers, &pool);
        em_stage stage[4];
        for (int depth = 1; depth <= 3; depth++) {
            CHECK_OK(em_stage_init(&stage[depth], &shared, depth));
            check_m2l(&stage[depth]);
            check_leaves(&stage[depth], &l);
            if (!paper)
                check_locals(&stage[depth]);
            if (depth > 1)
                check_m2m_l2l(&stage[depth - 1], &stage[depth]);
        }
        em_pool_free(&pool);
    }
    free_layout(&l);
    em_mesh_destroy(&mesh);
    return MPI_Finalize();
}

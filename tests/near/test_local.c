/* The dampers in the near field against plain sums, on a body so thin that its two faces are damped together.
 */
#include "near/near.h"
#include "plan/damping.h"
#include "support/bodies.h"

enum { STEPS = 90, WAVES = 9, PULSE_END = 5 };
static const em_cfie CFIE = {.step = 0.08, .rate = 1, .zeta = 1, .spline_order = 2};

typedef struct {
    layout l;
    em_damping *damping;
    em_pool pool;
} body;

typedef double current(em_global row, int b, int wave);

static double noisy(em_global row, int b, int wave)
{
    return b < 0 ? 0 : (float)noise(row, b, wave);
}

/* Fills left[step][wave][row] with the equation's left-hand side for a current. */
static void apply(body *y, const em_damping *damping, int waves, current *j, double *left)
{
    const em_near_options options = {CFIE, 3, 3, damping, NULL};
    em_timers timers = {0};
    em_z1_rows z1;
    em_near *near;
    em_ring currents, future;
    CHECK_OK(em_near_create(MPI_COMM_WORLD, y->l.partition, &options, waves, &timers, &y->pool, &z1, &near));
    CHECK_OK(em_ring_init(&currents, 1, waves, z1.rows, &y->pool));
    CHECK_OK(em_ring_init(&future, EM_MAX_SPAN, waves, z1.rows, &y->pool));
    for (int wave = 0; damping && wave < waves; wave++)
        em_local_terms_begin(em_near_local_terms(near), wave, PULSE_END + wave);
    for (int b = 0; b < STEPS; b++) {
        em_near_apply(near, b, waves, &future);
        for (int wave = 0; wave < waves; wave++)
            for (em_local row = 0; row < z1.rows; row++, left++) {
                *left = -em_ring_plane(&future, b, wave)[row];
                for (size_t e = z1.start[row]; e < z1.start[row + 1]; e++)
                    *left += z1.value[e] * j(z1.column[e], b, wave);
                em_ring_plane(&future, b, wave)[row] = 0;
                em_ring_plane(&currents, b, wave)[row] = (float)j(y->l.first + row, b, wave);
            }
        em_near_push(near, b, &currents);
    }
    em_near_destroy(&near);
}

/* The whole matrix, whose columns are the rows' own numbers. */
static em_local_matrix whole_matrix(body *y, em_damper damper)
{
    const em_global count = y->l.rows->count;
    em_global *columns;
    em_local_matrix matrix;
    CHECK_OK(EM_ALLOC(&y->pool, columns, count));
    for (em_global c = 0; c < count; c++)
        columns[c] = c;
    CHECK_OK(em_local_matrix_init(&matrix, y->l.rows, y->damping, damper,
                                  &(em_local_layout){0, count, columns, count, 1, 1}, &y->pool));
    return matrix;
}

static double form(const body *y, const em_local_matrix *m, int u, int v)
{
    double sum = 0;
    for (em_global row = 0; row < y->l.rows->count; row++)
        for (size_t e = m->start[row]; e < m->start[row + 1]; e++)
            sum += noise(row, u, 0) * m->value[e] * noise(m->column[e], v, 0);
    return sum;
}

static void compare_row(const body *y, const em_local_matrix *m, const em_damper_filter *f, em_local row,
                        int wave, const double *found, size_t stride, mismatch *sum)
{
    double lowpass = 0;
    for (int b = 0; b < STEPS; b++) {
        double x = 0;
        for (size_t e = m->start[y->l.first + row]; e < m->start[y->l.first + row + 1]; e++)
            for (int lag = 0; lag < f->taps; lag++)
                x += m->value[e] * f->tap[lag] * noisy(m->column[e], b - lag, wave);
        x *= f->lowpass_rate > 0 ? em_loop_damper_share(f, b - PULSE_END - wave) : 1;
        lowpass += f->lowpass_rate * (f->lowpass_gain * x - lowpass);
        compare(sum, found[b * stride], x - lowpass);
    }
}

static void check_damper(body *y, em_damper damper, int waves)
{
    const em_local_matrix m = whole_matrix(y, damper);
    CHECK(form(y, &m, 1, 1) > 0);
    CHECK_BELOW(fabs(form(y, &m, 1, 2) - form(y, &m, 2, 1)), 1e-12 * form(y, &m, 1, 1));
    em_damping alone = {.coefficient = y->damping->coefficient,
                        .widest_gap = y->damping->widest_gap,
                        .facing_start = y->damping->facing_start,
                        .facing = y->damping->facing};
    alone.filter[damper] = y->damping->filter[damper];
    const size_t rows = (size_t)(y->l.end - y->l.first), stride = rows * (size_t)waves;
    double *with, *without;
    CHECK_OK(EM_ALLOC(&y->pool, with, STEPS * stride));
    CHECK_OK(EM_ALLOC(&y->pool, without, STEPS * stride));
    apply(y, &alone, waves, noisy, with);
    apply(y, NULL, waves, noisy, without);
    for (size_t i = 0; i < STEPS * stride; i++)
        with[i] -= without[i];
    mismatch sum = {0};
    for (size_t at = 0; at < stride; at += 7)
        compare_row(y, &m, &alone.filter[damper], (em_local)(at % rows), (int)(at / rows), with + at, stride,
                    &sum);
    CHECK_BELOW(relative_error(sum), 1e-3); /* of the damper, which is a small part of what was rounded */
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    em_mesh *mesh = graded_sphere(4, 0);
    for (em_global v = 0; v < mesh->vertex_count; v++)
        mesh->vertices[v].z *= 0.02;
    mesh->low.z *= 0.02, mesh->high.z *= 0.02;
    const em_surface surface = em_surface_of(mesh);
    body y = {lay_out(&surface, (em_octree_shape){.top_width = 0.34, .depth = 1}), NULL, {0}};
    em_far_scheme scheme = {.cfie = CFIE};
    scheme.level[1] = (em_far_level){0.34, 4, 3, 3, 0};
    float share[320];
    for (int t = 0; t < 320; t++)
        share[t] = (float)(1 + noise(t, 0, 0)) / 2;
    CHECK_OK(
        em_plan_damping(y.l.tree, &scheme,
                        (em_damping_request){3, 1e-2, 4, &(em_mfie_weights){share, share, 0, share, 0}, 100},
                        &y.pool, &y.damping));
    CHECK(y.damping->facing_start[320] > 320 * EM_DAMPER_POINTS);
    em_loop_damper_filter(CFIE.step, 0.1, &y.damping->filter[EM_LOOP_DAMPER]); /* strong enough to be seen */
    for (em_damper damper = 0; damper < EM_DAMPERS; damper++) {
        check_damper(&y, damper, 2);
        check_damper(&y, damper, WAVES);
    }
    em_pool_free(&y.pool);
    free_layout(&y.l);
    em_mesh_destroy(&mesh);
    return MPI_Finalize();
}

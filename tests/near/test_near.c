/* The packed, time-blocked near field against a plain sum over pairs of triangles. */
#include "near/integrals.h"
#include "near/near.h"
#include "support/bodies.h"

enum { STEPS = 56, WAVES = 18, RESUMED_AT = 47, LAGS = 64 };
static const em_near_options OPTIONS = {
    {.step = 0.03, .mfie_weight = 0.8, .rate = 1, .zeta = 1, .spline_order = 2}, 3, 3, NULL, NULL};

typedef double field[STEPS][WAVES]; /* of a row */

static void add_band(const layout *l, em_global test, em_global source, int lag, const double *entry,
                     size_t stride, field *sum)
{
    const em_triangle_rows *rows = &l->rows->of_triangle[test], *columns = &l->rows->of_triangle[source];
    for (int pair = 0; pair < EM_SIDE_PAIRS; pair++) {
        const int i = pair / 3 * 2, j = pair % 3 * 2;
        if (rows->row[i] < l->first || rows->row[i] >= l->end || rows->row[i] % 23 != 0)
            continue;
        for (int b = lag; b < STEPS; b++)
            for (int wave = 0; wave < WAVES; wave++)
                sum[rows->row[i] - l->first][b][wave] += rows->sign[i] * columns->sign[j] *
                                                         entry[pair * stride] *
                                                         (float)noise(columns->row[j], b - lag, wave);
    }
}

static void add_pair(const layout *l, em_global test, em_global source, field *sum)
{
    const em_triangle a = em_surface_triangle(l->tree->surface, l->tree->triangle[test]);
    const em_triangle b = em_surface_triangle(l->tree->surface, l->tree->triangle[source]);
    static double entries[LAGS][EM_SIDE_PAIRS][EM_BATCH];
    em_source_batch batch;
    em_band_batch bands = {.entry = entries};
    em_rule rule;
    em_rule_init(&rule, OPTIONS.points);
    for (int lane = 0; lane < EM_BATCH; lane++)
        em_source_batch_set(&batch, lane, &b);
    (*EM_ISA_PICK(em_integrate, em_cpu_isa()))(&OPTIONS.cfie, &a, &rule, &batch, &bands);
    for (int g = 0; g < bands.count[0]; g++)
        add_band(l, test, source, bands.first[0] + g, entries[g][0], EM_BATCH, sum);
    double identity[3][EM_SIDE_PAIRS];
    em_identity_band(&OPTIONS.cfie, &a, identity);
    for (int lag = 0; lag < 3 && test == source; lag++)
        add_band(l, test, source, lag, identity[lag], 1, sum);
}

/* For one row in 23. */
static void plain_sums(const layout *l, field *sum)
{
    for (em_global test = 0; test < l->tree->level[0].cells->end; test++) {
        const em_global *row = l->rows->of_triangle[test].row;
        em_range ranges[EM_MAX_NEAR_RANGES];
        const int count = em_octree_near(l->tree, l->tree->home_depth[test], l->tree->home[test], ranges);
        for (int r = 0; r < count && (row[0] % 23 == 0 || row[2] % 23 == 0 || row[4] % 23 == 0); r++)
            for (em_global source = ranges[r].first; source < ranges[r].end; source++)
                add_pair(l, test, source, sum);
    }
}

/* Steps before `from` only push their currents, as in a restart. */
static double march(const layout *l, em_near *near, const em_z1_rows *z1, int waves, int from,
                    field *expected)
{
    em_pool pool = {0};
    em_ring currents, future;
    CHECK_OK(em_ring_init(&currents, 1, waves, z1->rows, &pool));
    CHECK_OK(em_ring_init(&future, EM_MAX_SPAN, waves, z1->rows, &pool));
    em_near_reset(near);
    mismatch m = {0};
    for (int b = 0; b < STEPS; b++) {
        if (b == from)
            em_near_catch_up(near, b, waves, &future);
        if (b >= from)
            em_near_apply(near, b, waves, &future);
        for (int at = 0; at < waves * z1->rows; at++) {
            const int wave = at % waves, row = at / waves;
            double sum = -em_ring_plane(&future, b, wave)[row];
            for (size_t e = z1->start[row]; e < z1->start[row + 1]; e++)
                sum += z1->value[e] * noise(z1->column[e], b, wave);
            if (b >= from && (l->first + row) % 23 == 0)
                compare(&m, sum, expected[row][b][wave]);
            em_ring_plane(&future, b, wave)[row] = 0;
            em_ring_plane(&currents, b, wave)[row] = (float)noise(l->first + row, b, wave);
        }
        em_near_push(near, b, &currents);
    }
    em_pool_free(&pool);
    return relative_error(m);
}

static void check(int divisions, double pull, em_octree_shape shape)
{
    em_mesh *mesh = graded_sphere(divisions, pull);
    const em_surface surface = em_surface_of(mesh);
    layout l = lay_out(&surface, shape);
    em_pool pool = {0};
    field *expected;
    CHECK_OK(EM_ALLOC(&pool, expected, l.end - l.first));
    plain_sums(&l, expected);
    em_damping idle = {.noisy_loops = true};
    CHECK_OK(EM_ALLOC(&pool, idle.coefficient, mesh->triangle_count));
    CHECK_OK(EM_ALLOC(&pool, idle.facing_start, mesh->triangle_count + 1));
    enum { BANDS, SWEEP, BANDS_IN_DOUBLE, FORMS };
    for (int way = FORMS * ((int)em_cpu_isa() + 1) - 1; way >= 0; way--) {
        const int waves = way % FORMS == SWEEP ? WAVES : 2;
        em_near_options options = OPTIONS;
        options.damping = way % FORMS == BANDS_IN_DOUBLE ? &idle : NULL;
        setenv("ECHOMOT_SIMD", em_isa_name(way / FORMS), 1);
        em_timers timers = {0};
        em_z1_rows z1;
        em_near *near;
        CHECK_OK(em_near_create(MPI_COMM_WORLD, l.partition, &options, waves, &timers, &pool, &z1, &near));
        CHECK_BELOW(march(&l, near, &z1, waves, 0, expected), 2e-6);
        CHECK_BELOW(march(&l, near, &z1, waves, RESUMED_AT, expected), 2e-6);
        em_near_destroy(&near);
    }
    unsetenv("ECHOMOT_SIMD");
    em_pool_free(&pool);
    free_layout(&l);
    em_mesh_destroy(&mesh);
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    check(3, 0, (em_octree_shape){.depth = 0});
    check(5, 0.5, (em_octree_shape){.top_width = 0.4, .depth = 3});
    return MPI_Finalize();
}

/* The lean form of the top convolution against the spectral form, which test_operators.c checks. */
#include "far/top/lag_classes.h"
#include "far/top/lean.h"
#include "far/top/top.h"
#include "support/bodies.h"

enum { WAVES = 2 };

typedef struct {
    em_stage stage;
    em_top *spectral;
    em_lean_top *lean;
    size_t floats;
    float *expected;
} forms;

static void set_moments(const forms *f, int seed, int interval)
{
    const em_stage *s = &f->stage;
    const size_t cell = em_stage_cell_floats(s);
    for (size_t i = 0; i < f->floats; i++)
        s->moments[i] = (float)noise(s->first + (int)(i / cell), 1000 * seed + interval, (int)(i % cell));
}

/* Both forms add to arrivals that are not zero. */
static void preset_arrivals(const forms *f)
{
    memcpy(f->stage.arrivals, f->stage.moments, f->floats * sizeof(float));
}

static void check_arrivals(const forms *f)
{
    const em_stage *s = &f->stage;
    mismatch m[EM_KERNELS] = {{0}};
    for (size_t i = 0; i < f->floats; i++)
        compare(&m[(int)(i % s->floats) / s->nodes >= EM_CHARGE], s->arrivals[i], f->expected[i]);
    for (int kernel = 0; kernel < EM_KERNELS; kernel++)
        CHECK_BELOW(relative_error(m[kernel]), 3e-6);
}

/* The lean form joins at the interval `joined`, as in a restart, and must agree from `checked` on. */
static void march(const forms *f, int waves, int joined, int checked, int end)
{
    em_top_reset(f->spectral);
    em_lean_top_reset(f->lean);
    for (int interval = 0; interval < end; interval++)
        for (int wave = 0; wave < waves; wave++) {
            set_moments(f, wave + WAVES * joined, interval);
            preset_arrivals(f);
            em_top_apply(f->spectral, wave, interval);
            memcpy(f->expected, f->stage.arrivals, f->floats * sizeof(float));
            preset_arrivals(f);
            if (interval >= joined)
                em_lean_top_apply(f->lean, wave, interval);
            if (interval >= checked)
                check_arrivals(f);
        }
}

static void check_forms(const layout *l, const em_far_scheme *scheme, int least_classes)
{
    em_pool pool = {0};
    em_timers timers = {0};
    const em_stage shared = em_stage_shared(MPI_COMM_WORLD, l->partition, scheme, WAVES, &timers, &pool);
    forms f;
    CHECK_OK(em_stage_init(&f.stage, &shared, 1));
    f.floats = (size_t)(f.stage.end - f.stage.first) * em_stage_cell_floats(&f.stage);
    CHECK_OK(EM_ALLOC(&pool, f.expected, f.floats));
    CHECK_OK(em_top_create(&f.stage, &f.spectral));
    const size_t before = pool.bytes;
    CHECK_OK(em_lean_top_create(&f.stage, &f.lean));

    const em_level *level = &l->tree->level[1];
    const em_top_grid grid = em_top_grid_of(scheme, 1, l->tree->top_cells, em_level_diameter2(level));
    CHECK(em_lag_classes_of(scheme, 1, &grid).count >= least_classes);
    if (l->partition->ranks == 1) {
        const em_top_size size = em_lean_top_size_of(
            scheme, 1, &grid, (em_top_share){level->count, level->count, 0, 1, shared.threads});
        CHECK_BELOW(
            fabs((size.footprint.shared + WAVES * size.footprint.wave) / (double)(pool.bytes - before) - 1),
            0.2);
    }

    const int span =
        em_divide_up(grid.oldest - 1, f.stage.times); /* the intervals that an arrival draws on */
    march(&f, WAVES, 0, 0, span + 3);
    march(&f, 1, 5, 4 + span, 7 + span + span / 2);
    em_lean_top_destroy(&f.lean);
    em_top_destroy(&f.spectral);
    em_pool_free(&pool);
}

/* A tilted ellipsoid, so that no two axes are alike. */
static void check_body(vec3 axes, em_far_level level, bool curl_at_test, int least_classes)
{
    em_mesh *sphere, *mesh;
    CHECK_OK(em_mesh_sphere(1, 20, &sphere));
    for (vec3 *v = sphere->vertices; v < sphere->vertices + sphere->vertex_count; v++)
        *v = vec3_of(axes.x * v->x, axes.y * (v->y + 0.3 * v->x), axes.z * (v->z - 0.2 * v->y));
    CHECK_OK(em_mesh_from_arrays(sphere->vertex_count, sphere->vertices, sphere->triangle_count,
                                 sphere->triangles, &mesh));
    const em_surface surface = em_surface_of(mesh);
    layout l = lay_out(&surface, (em_octree_shape){.top_width = level.width, .depth = 1});
    CHECK(l.tree->depth == 1);
    const em_far_scheme scheme = {.cfie = {.step = 0.97 * level.width / level.steps},
                                  .kernel_derivatives = 1,
                                  .curl_at_test = curl_at_test,
                                  .level = {[1] = level}};
    check_forms(&l, &scheme, least_classes);
    free_layout(&l);
    em_mesh_destroy(&mesh);
    em_mesh_destroy(&sphere);
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    check_body(vec3_of(1, 0.6, 0.3), (em_far_level){0.13, 6, 4, 5, EM_LONGEST_SMOOTHING}, true, 2);
    check_body(vec3_of(0.2, 0.1, 1), (em_far_level){0.04, 4, 3, 3, 0}, false, 3);
    check_body(vec3_of(0.05, 1, 0.4), (em_far_level){0.12, 5, 5, 6, 4}, false, 2);
    return MPI_Finalize();
}

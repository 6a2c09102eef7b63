#include "base/sort.h"
#include "support/bodies.h"
#include "tree/curve.h"

#include <string.h>

static void curve_visits_every_point_by_single_steps(void)
{
    enum { BITS = 4, SIDE = 1 << BITS, COUNT = SIDE * SIDE * SIDE };
    static em_keyed points[COUNT], spare[COUNT];
    for (int i = 0; i < COUNT; i++)
        points[i] =
            (em_keyed){em_curve_key((uint32_t[3]){i % SIDE, i / SIDE % SIDE, i / SIDE / SIDE}, BITS), i};
    em_keyed_sort(points, spare, COUNT, 3 * BITS);
    for (int i = 1; i < COUNT; i++) {
        const int a = points[i - 1].item, b = points[i].item;
        CHECK(points[i].key == (uint64_t)i);
        CHECK(abs(a % SIDE - b % SIDE) + abs(a / SIDE % SIDE - b / SIDE % SIDE) +
                  abs(a / SIDE / SIDE - b / SIDE / SIDE) ==
              1);
    }
}

static void add_to(int *times, em_global first, em_global end, int change)
{
    for (em_global place = first; place < end; place++)
        times[place] += change;
}

/* The near list, the M2L lists of a triangle's cells and the top convolution count every source once. */
static void check_sources_of(const em_octree *tree, em_global place, int *times)
{
    const em_cell *root = tree->level[0].cells;
    memset(times, 0, (size_t)root->end * sizeof *times);
    em_range ranges[EM_MAX_NEAR_RANGES];
    em_global cell = tree->home[place], sources[EM_MAX_INTERACTIONS];
    for (int r = em_octree_near(tree, tree->home_depth[place], cell, ranges) - 1; r >= 0; r--)
        add_to(times, ranges[r].first, ranges[r].end, 1);
    for (int depth = tree->home_depth[place]; depth >= 1; cell = tree->level[depth--].cells[cell].parent) {
        const em_cell *cells = tree->level[depth].cells;
        for (int i = em_octree_interactions(tree, depth, cell, sources) - 1; i >= 0; i--)
            add_to(times, cells[sources[i]].first, cells[sources[i]].end, depth == 1 ? -1 : 1);
        if (depth == 1)
            add_to(times, root->own_end, root->end, 1);
    }
    for (em_global source = 0; source < root->end; source++)
        CHECK_THAT(times[source] == 1, "places %d and %d meet %d times", place, source, times[source]);
}

static void check_rows(const em_rows *rows, const em_mesh *mesh)
{
    for (em_global f = 0; f < mesh->rwg_count; f++) {
        const em_global row = rows->row_of_rwg[f], sides[2] = {mesh->rwg[f].plus, mesh->rwg[f].minus};
        for (int half = 0; half < 2; half++) {
            const em_triangle_rows *of = &rows->of_triangle[rows->place[row][half]];
            CHECK(rows->tree->triangle[rows->place[row][half]] == sides[half] / 3);
            CHECK(of->row[2 * (sides[half] % 3)] == row && of->sign[2 * (sides[half] % 3)] == 1 - 2 * half);
        }
    }
}

static void random_trees_are_sound(void)
{
    uint64_t seed = 5;
    int deepest = 0, mixed = 0;
    for (int trial = 0; trial < 12; trial++) {
        em_mesh *mesh = graded_sphere(7, random_between(&seed, 0, 0.8));
        const em_surface surface = em_surface_of(mesh);
        layout l =
            lay_out(&surface, (em_octree_shape){random_between(&seed, 0.1, 0.5), trial % 6, trial % 3 * 20});
        CHECK(em_mesh_is_valid(mesh) && em_octree_is_valid(l.tree) && em_partition_is_valid(l.partition));
        int *times = calloc((size_t)mesh->triangle_count, sizeof *times);
        for (em_global place = 0; place < mesh->triangle_count; place++) {
            const int depth = l.tree->home_depth[place];
            const double longest = em_surface_triangle(&surface, l.tree->triangle[place]).longest;
            CHECK(depth == 0 || l.tree->level[depth].width > 1.999 * longest);
            check_sources_of(l.tree, place, times);
            mixed += depth < l.tree->depth;
        }
        check_rows(l.rows, mesh);
        deepest = em_max(deepest, l.tree->depth);
        free(times);
        free_layout(&l);
        em_mesh_destroy(&mesh);
    }
    CHECK(deepest >= 3 && mixed > 0);
}

static void cuts_miss_the_mean_by_less_than_an_item(void)
{
    uint64_t seed = 9;
    double weight[200], total = 0;
    for (int i = 0; i < 200; i++)
        total += weight[i] = random_between(&seed, 0.1, 1);
    for (int parts = 1; parts <= 300; parts += 13) {
        em_global start[301];
        em_cut_by_weight(weight, 200, parts, start);
        CHECK(start[0] == 0 && start[parts] == 200);
        for (int part = 0; part < parts; part++) {
            double sum = 0;
            for (em_global i = start[part]; i < start[part + 1]; i++)
                sum += weight[i];
            CHECK(start[part] <= start[part + 1]);
            CHECK_BELOW(fabs(sum - total / parts), 1);
        }
    }
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    curve_visits_every_point_by_single_steps();
    random_trees_are_sound();
    cuts_miss_the_mean_by_less_than_an_item();
    return MPI_Finalize();
}

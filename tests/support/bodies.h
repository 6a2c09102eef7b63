/* Meshes and trees for the tests of the solver's core. */
#ifndef TESTS_BODIES_H
#define TESTS_BODIES_H

#include "support/check.h"
#include "tree/partition.h"

/** A sphere of diameter 1 whose triangles shrink towards one pole, the more so the nearer `pull` is to 1. */
static inline em_mesh *graded_sphere(int divisions, double pull)
{
    em_mesh *even, *graded;
    CHECK_OK(em_mesh_sphere(1, divisions, &even));
    const vec3 pole = vec3_of(0.6 * pull, 0, 0.8 * pull);
    for (em_global v = 0; v < even->vertex_count; v++) {
        const vec3 shifted = vec3_add(even->vertices[v], pole);
        even->vertices[v] =
            vec3_scale(0.5, vec3_add_scaled(pole, (1 - pull * pull) / vec3_dot(shifted, shifted), shifted));
    }
    CHECK_OK(em_mesh_from_arrays(even->vertex_count, even->vertices, even->triangle_count, even->triangles,
                                 &graded));
    em_mesh_destroy(&even);
    return graded;
}

typedef struct {
    em_octree *tree;
    em_rows *rows;
    em_partition *partition;
    int rank;
    em_global first, end; /* this rank's rows */
} layout;

/** On three or more ranks, leaves rank 1 with no rows and no cells. */
static inline void empty_second_rank(em_partition *partition)
{
    for (int depth = 0; partition->ranks >= 3 && depth <= partition->rows->tree->depth; depth++) {
        em_global *start = depth == 0 ? partition->row_start : partition->cell_start[depth];
        start[2] = start[1];
    }
}

static inline layout lay_out(const em_surface *surface, em_octree_shape shape)
{
    layout l;
    int ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &l.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    CHECK_OK(em_octree_create(surface, shape, &l.tree));
    CHECK_OK(em_rows_create(l.tree, &l.rows));
    CHECK_OK(em_partition_create(l.rows, ranks, &l.partition));
    empty_second_rank(l.partition);
    l.first = l.partition->row_start[l.rank];
    l.end = l.partition->row_start[l.rank + 1];
    return l;
}

static inline void free_layout(layout *l)
{
    em_partition_destroy(&l->partition);
    em_rows_destroy(&l->rows);
    em_octree_destroy(&l->tree);
}

/** A number in [-1, 1) that depends on its arguments alone, so that all ranks agree on it. */
static inline double noise(int a, int b, int c)
{
    uint64_t state = (uint64_t)a * 0x9e3779b97f4a7c15 ^ (uint64_t)b * 0xc2b2ae3d27d4eb4f ^
                     (uint64_t)c * 0x165667b19e3779f9;
    state ^= state >> 29;
    return random_between(&state, -1, 1);
}

/** Sums of squares of an error and of what it is measured against. */
typedef struct {
    double error, size;
} mismatch;

static inline void compare(mismatch *m, double found, double expected)
{
    m->error += (found - expected) * (found - expected);
    m->size += expected * expected;
}

/** Collective. The relative l2 error over all ranks. */
static inline double relative_error(mismatch m)
{
    MPI_Allreduce(MPI_IN_PLACE, &m, 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    CHECK(m.size > 0);
    return sqrt(m.error / m.size);
}

/** The B-spline of an order on [0, order + 1], or a derivative of it, from its truncated powers. */
static inline double spline(int order, int derivative, double x)
{
    double sum = 0, weight = 1 / tgamma(order - derivative + 1);
    for (int k = 0; k <= order + 1 && x > k && x <= order + 1; k++) {
        sum += weight * pow(x - k, order - derivative);
        weight *= -(order + 1.0 - k) / (k + 1);
    }
    return sum;
}

#endif

#include "far/top/spectrum.h"

#include <omp.h>

/* The kernel is even along each axis, so its transform is a product of cosine sums over one octant. */
typedef struct {
    const em_stage *stage;
    const em_top_grid *grid;
    int first_z, z_count; /* the z frequencies of this rank's bundles */
    int y_count;          /* the y frequencies that differ */
    float *cosine[3];     /* [frequency][node] for x and z, [node][frequency] for y */
    size_t series;        /* [kernel][lag] */
    float *by_x;          /* [x][z frequency][series][y frequency] */
    float *work;
    size_t work_floats;
} summation;

static void sum_over_y_and_z(const summation *s, int x, float *by_z)
{
    const em_top_grid *grid = s->grid;
    const size_t count = (size_t)s->y_count, row = s->series * count;
    memset(by_z, 0, (size_t)grid->nodes[2] * row * sizeof *by_z);
    for (int64_t z = 0; z < grid->nodes[2]; z++)
        for (int64_t y = 0; y < grid->nodes[1] && (int64_t)x * x + y * y + z * z <= grid->farthest2; y++) {
            const em_taps taps = em_far_taps(s->stage->scheme, 1, (int64_t)x * x + y * y + z * z);
            const float *cosine = s->cosine[1] + (size_t)y * count;
            for (int kernel = 0; kernel < EM_KERNELS; kernel++)
                for (int g = 0; g < taps.count; g++) {
                    float *to = by_z + (size_t)z * row +
                                (size_t)(kernel * grid->lags + grid->oldest - taps.lag - g) * count;
                    const float value = (float)taps.value[kernel][g];
#pragma omp simd
                    for (size_t k = 0; k < count; k++)
                        to[k] += value * cosine[k];
                }
        }
    s->stage->multiply(s->z_count, (int)row, grid->nodes[2],
                       (em_matrix){s->cosine[2], (size_t)grid->nodes[2]}, (em_matrix){by_z, row},
                       (em_matrix){s->by_x + (size_t)x * (size_t)s->z_count * row, row}, false);
}

static void sum_over_x(const summation *s, int bundle, float *gathered, float *spectrum)
{
    const em_top_grid *grid = s->grid;
    const size_t count = (size_t)s->y_count, row = s->series * EM_BUNDLE;
    for (int x = 0; x < grid->nodes[0]; x++)
        for (int lane = 0; lane < EM_BUNDLE; lane++) {
            const int pencil = em_min(bundle * EM_BUNDLE + lane, grid->padded[1] * grid->z_frequencies - 1);
            const int length = grid->padded[1], y = em_min(pencil % length, length - pencil % length);
            const size_t z = (size_t)(pencil / length - s->first_z);
            const float *from = s->by_x + ((size_t)x * (size_t)s->z_count + z) * s->series * count + y;
            float *to = gathered + (size_t)x * row + (size_t)lane;
            for (size_t i = 0; i < s->series; i++)
                to[i * EM_BUNDLE] = from[i * count];
        }
    s->stage->multiply(grid->padded[0] / 2 + 1, (int)row, grid->nodes[0],
                       (em_matrix){s->cosine[0], (size_t)grid->nodes[0]}, (em_matrix){gathered, row},
                       (em_matrix){spectrum, row}, false);
}

static int prepare(summation *s, em_pool *pool)
{
    const em_top_grid *grid = s->grid;
    const int frequencies[3] = {grid->padded[0] / 2 + 1, s->y_count, s->z_count};
    for (int axis = 0; axis < 3; axis++) {
        const int nodes = grid->nodes[axis];
        TRY(EM_ALLOC(pool, s->cosine[axis], frequencies[axis] * nodes));
        for (int k = 0; k < frequencies[axis]; k++)
            for (int node = 0; node < nodes; node++)
                s->cosine[axis][axis == 1 ? node * frequencies[1] + k : k * nodes + node] =
                    em_top_cosine_weight(grid->padded[axis], axis == 2 ? s->first_z + k : k, node);
    }
    s->work_floats = s->series * (size_t)em_max(grid->nodes[2] * s->y_count, grid->nodes[0] * EM_BUNDLE);
    TRY(EM_ALLOC(pool, s->work, s->work_floats * (size_t)s->stage->threads));
    return EM_ALLOC(pool, s->by_x,
                    (size_t)grid->nodes[0] * (size_t)s->z_count * s->series * (size_t)s->y_count);
}

int em_top_spectrum_fill(const em_stage *stage, const em_top_grid *grid, int first, int count,
                         float *spectrum)
{
    if (count == 0)
        return ECHOMOT_OK;
    summation s = {stage, grid, first * EM_BUNDLE / grid->padded[1], .y_count = grid->padded[1] / 2 + 1,
                   .series = EM_KERNELS * (size_t)grid->lags};
    s.z_count =
        em_min(grid->z_frequencies, em_divide_up((first + count) * EM_BUNDLE, grid->padded[1])) - s.first_z;
    em_pool pool = {0};
    const int status = prepare(&s, &pool);
    if (status == ECHOMOT_OK) {
#pragma omp parallel num_threads(stage->threads)
        {
            float *work = s.work + s.work_floats * (size_t)omp_get_thread_num();
#pragma omp for schedule(dynamic)
            for (int x = 0; x < grid->nodes[0]; x++)
                sum_over_y_and_z(&s, x, work);
#pragma omp for
            for (int i = 0; i < count; i++)
                sum_over_x(&s, first + i, work, spectrum + (size_t)i * em_top_spectrum_floats(grid));
        }
    }
    em_pool_free(&pool);
    return status;
}

/*
 * The occupied combs are transformed along z. Each z frequency is then a convolution in a plane, which one
 * thread does within its cache, so the padded grid is never held.
 */
#include "far/top/harmonic.h"

#include "far/top/planes.h"

#include <omp.h>

typedef struct {
    em_harmonic_kernel kernel;
    em_column_fft fft[3];
} class_state;

/* One thread's work space. */
typedef struct {
    em_point *row, *slabs, *kernel;
    em_complex *rings;
} work;

struct em_harmonic {
    const em_stage *stage;
    const em_top_nodes *nodes;
    em_column_fft_kernel *transform;
    const em_plane_kernels *planes;
    class_state of_class[EM_MOST_LAG_CLASSES];
    em_point *combs; /* [moment][comb][z, or the place of its frequency] */
    work *work;
};

/* The most that any class needs: in points, but for the last two. */
typedef struct {
    size_t row, slabs, kernel, rings, depth;
} room;

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* Odd, so that a plane's points spread over the sets of the cache. */
static size_t comb_points(int depth)
{
    return (size_t)depth | 1;
}

static room room_for(const em_top_grid *grid, const em_lag_classes *classes)
{
    room r = {0};
    for (const em_lag_class *lags = classes->of; lags < classes->of + classes->count; lags++) {
        const int *padded = lags->padded;
        r.row = larger(r.row, (size_t)padded[0] + EM_STRIP);
        r.slabs = larger(r.slabs, (size_t)em_divide_up(grid->nodes[0], EM_STRIP) * em_slab_points(padded[1]));
        r.kernel = larger(r.kernel, em_spectrum_points(padded[0], padded[1]) + EM_STRIP);
        r.rings = larger(r.rings, em_harmonic_kernel_work(lags));
        r.depth = larger(r.depth, comb_points(padded[2]));
    }
    return r;
}

static int allocate(em_harmonic *h, room r)
{
    em_pool *pool = h->stage->pool;
    TRY(EM_ALLOC(pool, h->combs, EM_HARMONIC_MOMENTS * r.depth * (size_t)h->nodes->comb_count));
    TRY(EM_ALLOC(pool, h->work, h->stage->threads));
    for (work *w = h->work; w < h->work + h->stage->threads; w++) {
        TRY(EM_ALLOC(pool, w->row, r.row));
        TRY(EM_ALLOC(pool, w->slabs, r.slabs));
        TRY(EM_ALLOC(pool, w->kernel, r.kernel));
        TRY(EM_ALLOC(pool, w->rings, r.rings));
    }
    return ECHOMOT_OK;
}

int em_harmonic_create(const em_stage *stage, const em_top_nodes *nodes, const em_lag_classes *classes,
                       em_harmonic **harmonic)
{
    TRY(EM_ALLOC(stage->pool, *harmonic, 1));
    em_harmonic *h = *harmonic;
    h->stage = stage;
    h->nodes = nodes;
    h->transform = EM_ISA_PICK(em_transform_columns, em_cpu_isa());
    h->planes = EM_ISA_PICK(em_plane_kernel, em_cpu_isa());
    int rank;
    MPI_Comm_rank(stage->comm, &rank);
    const int ranks = stage->partition->ranks;
    TRY(allocate(h, room_for(nodes->grid, classes)));
    for (int c = 0; c < classes->count; c++) {
        const em_lag_class *lags = &classes->of[c];
        TRY(em_harmonic_kernel_init(&h->of_class[c].kernel, stage, lags,
                                    rank * em_harmonic_block(lags, ranks),
                                    em_harmonic_share(lags, rank, ranks)));
        for (int axis = 0; axis < 3; axis++)
            TRY(em_column_fft_init(&h->of_class[c].fft[axis], lags->padded[axis], stage->pool));
    }
    return ECHOMOT_OK;
}

double em_harmonic_bytes(const em_top_grid *grid, const em_lag_classes *classes, double combs, int rank,
                         int ranks, int threads)
{
    const room r = room_for(grid, classes);
    double values = EM_STRIP * (EM_HARMONIC_MOMENTS * combs * (double)r.depth +
                                threads * (double)(r.row + r.slabs + r.kernel)) +
                    threads * (double)r.rings;
    for (const em_lag_class *lags = classes->of; lags < classes->of + classes->count; lags++) {
        const double rings = 0.4 * lags->extent[0] * lags->extent[1];
        values += (double)em_harmonic_share(lags, rank, ranks) * EM_KERNELS * lags->farthest2 +
                  rings * lags->padded[2] / 2;
    }
    return values * sizeof(em_complex);
}

static em_point *comb_at(const em_harmonic *h, const class_state *state, int moment, em_local comb)
{
    return h->combs + (size_t)(moment * h->nodes->comb_count + comb) * comb_points(state->fft[2].length);
}

static float *value_of(const em_harmonic *h, em_harmonic_field field, int moment, const em_comb_node *node)
{
    return field.at + (size_t)node->rank * field.rank_stride + (size_t)moment * (size_t)h->nodes->block +
           node->node;
}

static void transform_comb(const em_harmonic *h, const class_state *state, em_harmonic_field field,
                           int moment, em_local comb)
{
    const em_top_nodes *nodes = h->nodes;
    const em_column_fft *fft = &state->fft[2];
    em_point *column = comb_at(h, state, moment, comb);
    memset(column, 0, (size_t)fft->length * sizeof *column);
    for (size_t i = nodes->combs[comb].start; i < nodes->combs[comb + 1].start; i++) {
        const em_comb_node node = nodes->on_comb[i];
        const float *from = value_of(h, field, moment, &node);
        column[node.z].re[node.lane] += from[0];
        column[node.z].im[node.lane] += from[field.imaginary];
    }
    h->transform(fft, column, false);
}

static void restore_comb(const em_harmonic *h, const class_state *state, em_harmonic_field field, int moment,
                         em_local comb)
{
    const em_top_nodes *nodes = h->nodes;
    const em_column_fft *fft = &state->fft[2];
    em_point *column = comb_at(h, state, moment, comb);
    h->transform(fft, column, true);
    for (size_t i = nodes->combs[comb].start; i < nodes->combs[comb + 1].start; i++) {
        const em_comb_node node = nodes->on_comb[i];
        float *to = value_of(h, field, moment, &node);
        to[0] = column[node.z].re[node.lane];
        to[field.imaginary] = column[node.z].im[node.lane];
    }
}

static em_plane empty_plane(const class_state *state, int width, const work *w)
{
    memset(w->slabs, 0,
           (size_t)em_divide_up(width, EM_STRIP) * em_slab_points(state->fft[1].length) * sizeof *w->slabs);
    return (em_plane){&state->fft[0], &state->fft[1], width, w->slabs};
}

static void convolve_plane(const em_harmonic *h, const class_state *state, int moment, int z_frequency,
                           const work *w)
{
    const em_top_nodes *nodes = h->nodes;
    const em_plane plane = empty_plane(state, nodes->grid->nodes[0], w);
    const size_t stride = comb_points(state->fft[2].length);
    em_point *values = comb_at(h, state, moment, 0) + state->fft[2].place[z_frequency];
    h->planes->copy(nodes->comb_count, nodes->combs, values, stride, plane, false);
    h->planes->convolve(plane, w->kernel, w->row);
    h->planes->copy(nodes->comb_count, nodes->combs, values, stride, plane, true);
}

void em_harmonic_convolve(const em_harmonic *h, int index, int frequency, int kernel, em_harmonic_field field)
{
    const class_state *state = &h->of_class[index];
    const int depth = state->fft[2].length;
#pragma omp parallel num_threads(h->stage->threads)
    {
        const work *w = &h->work[omp_get_thread_num()];
#pragma omp for collapse(2) nowait
        for (int moment = 0; moment < field.moments; moment++)
            for (em_local comb = 0; comb < h->nodes->comb_count; comb++)
                transform_comb(h, state, field, moment, comb);
        em_harmonic_kernel_select(&state->kernel, frequency, kernel, w->rings); /* ends in a barrier */
#pragma omp for schedule(dynamic)
        for (int z = 0; z <= depth / 2; z++) {
            const em_plane plane = empty_plane(state, state->kernel.lags->extent[0], w);
            em_harmonic_kernel_plane(&state->kernel, z, plane.slabs);
            h->planes->transform_even(plane, w->kernel);
            for (int moment = 0; moment < field.moments; moment++) {
                convolve_plane(h, state, moment, z, w);
                if (z > 0 && 2 * z < depth)
                    convolve_plane(h, state, moment, depth - z, w);
            }
        }
#pragma omp for collapse(2)
        for (int moment = 0; moment < field.moments; moment++)
            for (em_local comb = 0; comb < h->nodes->comb_count; comb++)
                restore_comb(h, state, field, moment, comb);
    }
}

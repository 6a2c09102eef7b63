/*
 * The occupied lines are transformed along z. Each z frequency is then a convolution in a plane, which one
 * thread does within its cache, so the padded grid is never held. FFTW is fastest on contiguous data, so each
 * batch of transforms is gathered first.
 */
#include "far/top/harmonic.h"

#include <fftw3.h>
#include <omp.h>

enum { BATCH = EM_FFT_BATCH, FORWARD = 0, BACKWARD = 1 };

typedef struct {
    em_harmonic_kernel kernel;
    fftwf_plan plan[3][2]; /* by axis and direction */
} class_state;

/* One thread's work space. */
typedef struct {
    em_complex *values, *spectra; /* [BATCH][padded length] */
    em_complex *rows;             /* [y][x frequency] */
    em_complex *kernel;
} work;

struct em_harmonic {
    const em_stage *stage;
    const em_top_nodes *nodes;
    em_scale_kernel *scale;
    class_state of_class[EM_MOST_LAG_CLASSES];
    size_t line_stride;
    em_complex *lines; /* [moment][z frequency][line] */
    work *work;
};

static size_t batch_size(const em_lag_class *lags)
{
    return BATCH * (size_t)em_max(lags->padded[0], em_max(lags->padded[1], lags->padded[2]));
}

static size_t rows_size(const em_top_grid *grid, const em_lag_class *lags)
{
    return (size_t)em_round_up(grid->nodes[1], BATCH) * (size_t)lags->padded[0];
}

static int allocate(em_harmonic *h, const em_lag_class *widest)
{
    em_pool *pool = h->stage->pool;
    h->line_stride = (size_t)em_round_up(h->nodes->line_count, BATCH);
    TRY(EM_ALLOC(pool, h->lines, EM_HARMONIC_MOMENTS * (size_t)widest->padded[2] * h->line_stride));
    TRY(EM_ALLOC(pool, h->work, h->stage->threads));
    for (work *w = h->work; w < h->work + h->stage->threads; w++) {
        TRY(EM_ALLOC(pool, w->values, batch_size(widest)));
        TRY(EM_ALLOC(pool, w->spectra, batch_size(widest)));
        TRY(EM_ALLOC(pool, w->rows, rows_size(h->nodes->grid, widest)));
        TRY(EM_ALLOC(pool, w->kernel, em_harmonic_kernel_work(widest)));
    }
    return ECHOMOT_OK;
}

static int plan_transforms(const work *w, const em_lag_class *lags, class_state *state)
{
    for (int axis = 0; axis < 3; axis++)
        for (int direction = FORWARD; direction <= BACKWARD; direction++) {
            const int length = lags->padded[axis];
            state->plan[axis][direction] = fftwf_plan_many_dft(
                1, &length, BATCH, (fftwf_complex *)w->values, NULL, 1, length, (fftwf_complex *)w->spectra,
                NULL, 1, length, direction == FORWARD ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE);
            if (!state->plan[axis][direction])
                return em_fail(ECHOMOT_ERR_MEMORY, "FFTW could not plan a transform of size %d", length);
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
    h->scale = EM_ISA_PICK(em_scale_spectrum, em_cpu_isa());
    int rank;
    MPI_Comm_rank(stage->comm, &rank);
    const int ranks = stage->partition->ranks;
    TRY(allocate(h, &classes->of[classes->count - 1]));
    for (int c = 0; c < classes->count; c++) {
        const em_lag_class *lags = &classes->of[c];
        TRY(em_harmonic_kernel_init(&h->of_class[c].kernel, stage, lags,
                                    rank * em_harmonic_block(lags, ranks),
                                    em_harmonic_share(lags, rank, ranks)));
        TRY(plan_transforms(h->work, lags, &h->of_class[c]));
    }
    return ECHOMOT_OK;
}

void em_harmonic_destroy(em_harmonic **harmonic)
{
    for (int c = 0; *harmonic && c < EM_MOST_LAG_CLASSES; c++)
        for (int axis = 0; axis < 3; axis++)
            for (int direction = FORWARD; direction <= BACKWARD; direction++)
                if ((*harmonic)->of_class[c].plan[axis][direction])
                    fftwf_destroy_plan((*harmonic)->of_class[c].plan[axis][direction]);
    *harmonic = NULL;
}

double em_harmonic_bytes(const em_top_grid *grid, const em_lag_classes *classes, double lines, int rank,
                         int ranks, int threads)
{
    const em_lag_class *widest = &classes->of[classes->count - 1];
    double values = EM_HARMONIC_MOMENTS * lines * widest->padded[2] +
                    threads * (double)(2 * batch_size(widest) + rows_size(grid, widest) +
                                       em_harmonic_kernel_work(widest));
    for (const em_lag_class *lags = classes->of; lags <= widest; lags++) {
        const double rings = 0.4 * lags->extent[0] * lags->extent[1];
        values += (double)em_harmonic_share(lags, rank, ranks) * EM_KERNELS * lags->farthest2 +
                  rings * lags->padded[2] / 2;
    }
    return values * sizeof(em_complex);
}

static void transform(const class_state *state, int axis, int direction, em_complex *from, em_complex *to)
{
    fftwf_execute_dft(state->plan[axis][direction], (fftwf_complex *)from, (fftwf_complex *)to);
}

/* Copies BATCH adjacent columns of a matrix, `count` values long, to a batch's rows. */
static void gather_columns(const em_complex *matrix, size_t stride, int count, em_complex *batch, int length)
{
    for (int i = 0; i < count; i++, matrix += stride)
#pragma GCC unroll 8
        for (int row = 0; row < BATCH; row++)
            batch[row * length + i] = matrix[row];
}

static void scatter_columns(const em_complex *batch, int length, int count, em_complex *matrix, size_t stride)
{
    for (int i = 0; i < count; i++, matrix += stride)
#pragma GCC unroll 8
        for (int row = 0; row < BATCH; row++)
            matrix[row] = batch[row * length + i];
}

static em_complex *lines_at(const em_harmonic *h, const class_state *state, int moment, int z_frequency)
{
    return h->lines + (size_t)(moment * state->kernel.lags->padded[2] + z_frequency) * h->line_stride;
}

static float *value_of(const em_harmonic *h, em_harmonic_field field, int moment, const em_line_node *node)
{
    return field.at + (size_t)node->rank * field.rank_stride + (size_t)moment * (size_t)h->nodes->block +
           node->node;
}

static void transform_lines(const em_harmonic *h, const class_state *state, em_harmonic_field field,
                            int moment, em_local first, const work *w)
{
    const em_top_nodes *nodes = h->nodes;
    const int length = state->kernel.lags->padded[2];
    memset(w->values, 0, BATCH * (size_t)length * sizeof *w->values);
    for (em_local line = first; line < em_min(first + BATCH, nodes->line_count); line++)
        for (size_t i = nodes->line_start[line]; i < nodes->line_start[line + 1]; i++) {
            const float *from = value_of(h, field, moment, &nodes->on_line[i]);
            em_complex *to = &w->values[(line - first) * length + nodes->on_line[i].z];
            to->re += from[0];
            to->im += from[field.imaginary];
        }
    transform(state, 2, FORWARD, w->values, w->spectra);
    scatter_columns(w->spectra, length, length, lines_at(h, state, moment, 0) + first, h->line_stride);
}

static void restore_lines(const em_harmonic *h, const class_state *state, em_harmonic_field field, int moment,
                          em_local first, const work *w)
{
    const em_top_nodes *nodes = h->nodes;
    const int length = state->kernel.lags->padded[2];
    gather_columns(lines_at(h, state, moment, 0) + first, h->line_stride, length, w->spectra, length);
    transform(state, 2, BACKWARD, w->spectra, w->values);
    for (em_local line = first; line < em_min(first + BATCH, nodes->line_count); line++)
        for (size_t i = nodes->line_start[line]; i < nodes->line_start[line + 1]; i++) {
            float *to = value_of(h, field, moment, &nodes->on_line[i]);
            const em_complex from = w->values[(line - first) * length + nodes->on_line[i].z];
            to[0] = from.re;
            to[field.imaginary] = from.im;
        }
}

/* Convolves w->rows along y. */
static void convolve_columns(const em_harmonic *h, const class_state *state, const work *w)
{
    const int width = state->kernel.lags->padded[0], length = state->kernel.lags->padded[1];
    const int count = h->nodes->grid->nodes[1];
    for (int first = 0; first < width; first += BATCH) {
        for (size_t row = 0; row < BATCH; row++)
            memset(w->values + row * (size_t)length + count, 0, (size_t)(length - count) * sizeof *w->values);
        gather_columns(w->rows + first, (size_t)width, count, w->values, length);
        transform(state, 1, FORWARD, w->values, w->spectra);
        for (int x = first; x < first + BATCH; x++)
            h->scale(length, w->kernel + (size_t)em_min(x, width - x) * (size_t)length,
                     w->spectra + (size_t)(x - first) * (size_t)length);
        transform(state, 1, BACKWARD, w->spectra, w->values);
        scatter_columns(w->values, length, count, w->rows + first, (size_t)width);
    }
}

static void convolve_plane(const em_harmonic *h, const class_state *state, em_complex *lines, const work *w)
{
    const em_top_nodes *nodes = h->nodes;
    const int width = state->kernel.lags->padded[0], count = nodes->grid->nodes[1];
    for (int first = 0; first < count; first += BATCH) {
        memset(w->values, 0, BATCH * (size_t)width * sizeof *w->values);
        for (int y = first; y < em_min(first + BATCH, count); y++)
            for (em_local line = nodes->row_start[y]; line < nodes->row_start[y + 1]; line++)
                w->values[(y - first) * width + nodes->line_x[line]] = lines[line];
        transform(state, 0, FORWARD, w->values, w->rows + (size_t)first * (size_t)width);
    }
    convolve_columns(h, state, w);
    for (int first = 0; first < count; first += BATCH) {
        transform(state, 0, BACKWARD, w->rows + (size_t)first * (size_t)width, w->values);
        for (int y = first; y < em_min(first + BATCH, count); y++)
            for (em_local line = nodes->row_start[y]; line < nodes->row_start[y + 1]; line++)
                lines[line] = w->values[(y - first) * width + nodes->line_x[line]];
    }
}

void em_harmonic_convolve(const em_harmonic *h, int index, int frequency, int kernel, em_harmonic_field field)
{
    const class_state *state = &h->of_class[index];
    const int depth = state->kernel.lags->padded[2];
#pragma omp parallel num_threads(h->stage->threads)
    {
        const work *w = &h->work[omp_get_thread_num()];
#pragma omp for collapse(2) nowait
        for (int moment = 0; moment < field.moments; moment++)
            for (em_local first = 0; first < h->nodes->line_count; first += BATCH)
                transform_lines(h, state, field, moment, first, w);
        em_harmonic_kernel_select(&state->kernel, frequency, kernel, w->kernel); /* ends in a barrier */
#pragma omp for schedule(dynamic)
        for (int z = 0; z <= depth / 2; z++) {
            em_harmonic_kernel_plane(&state->kernel, z, w->kernel);
            for (int moment = 0; moment < field.moments; moment++) {
                convolve_plane(h, state, lines_at(h, state, moment, z), w);
                if (z > 0 && 2 * z < depth)
                    convolve_plane(h, state, lines_at(h, state, moment, depth - z), w);
            }
        }
#pragma omp for collapse(2)
        for (int moment = 0; moment < field.moments; moment++)
            for (em_local first = 0; first < h->nodes->line_count; first += BATCH)
                restore_lines(h, state, field, moment, first, w);
    }
}

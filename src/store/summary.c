#include "store/summary.h"

#include "base/ranks/replica.h"
#include "store/thinning.h"

static int read_sweep(em_h5 *file, em_pool *pool, int listed, em_sweep *sweep)
{
    em_h5_box shape;
    TRY(em_h5_read_shape(file, "/sweep/marched", 1, &shape));
    if (shape.count[0] < 1 || shape.count[0] > listed)
        return em_h5_damaged(file, "/sweep/marched");
    *sweep = (em_sweep){.listed = listed, .marched = (int)shape.count[0]};
    TRY(EM_ALLOC(pool, sweep->numbers, sweep->marched));
    TRY(em_h5_read(file, "/sweep/marched", EM_H5_INT, shape, sweep->numbers));
    for (int w = 0; w < sweep->marched; w++)
        if (sweep->numbers[w] <= (w > 0 ? sweep->numbers[w - 1] : -1) || sweep->numbers[w] >= listed)
            return em_h5_damaged(file, "/sweep/marched");
    TRY(EM_ALLOC(pool, sweep->weights, (size_t)listed * (size_t)sweep->marched));
    return em_h5_read(file, "/sweep/weights", EM_H5_FLOAT, em_h5_table(listed, sweep->marched),
                      sweep->weights);
}

static int read_progress(em_h5 *file, em_pool *pool, em_summary *s)
{
    em_h5_box shape;
    TRY(em_h5_read_shape(file, "/progress/steps", 1, &shape));
    s->wave_count = (int)shape.count[0];
    int *steps;
    uint8_t *finished;
    double *residue;
    TRY(EM_ALLOC(pool, steps, s->wave_count));
    TRY(EM_ALLOC(pool, finished, s->wave_count));
    TRY(EM_ALLOC(pool, residue, s->wave_count));
    TRY(EM_ALLOC(pool, s->progress, s->wave_count));
    TRY(em_h5_read(file, "/progress/finished", EM_H5_BYTE, shape, finished));
    TRY(em_h5_read(file, "/progress/steps", EM_H5_INT, shape, steps));
    TRY(em_h5_read(file, "/progress/residue", EM_H5_DOUBLE, shape, residue));
    s->sweep = (em_sweep){0};
    if (em_h5_holds(file, "/sweep")) {
        TRY(read_sweep(file, pool, s->wave_count, &s->sweep));
        s->wave_count = s->sweep.marched;
    }
    for (int w = 0; w < s->wave_count; w++) {
        const int number = em_sweep_number(&s->sweep, w);
        if (steps[number] < 0 || steps[number] > s->capacity)
            return em_h5_damaged(file, "/progress/steps");
        s->progress[w] = (em_wave_progress){steps[number], finished[number] != 0, residue[number]};
    }
    return ECHOMOT_OK;
}

int em_summary_read(em_h5 *file, em_pool *pool, em_summary *summary)
{
    em_summary *s = summary;
    TRY(em_identity_read(file, pool, &s->identity));
    TRY(em_h5_read_attribute(file, "step", EM_H5_DOUBLE, &s->step));
    TRY(em_h5_read_attribute(file, "requested_steps", EM_H5_INT, &s->requested_steps));
    TRY(em_h5_read_attribute(file, "capacity", EM_H5_INT, &s->capacity));
    TRY(em_h5_read_attribute(file, "every", EM_H5_INT, &s->every));
    TRY(em_h5_read_attribute(file, "stride", EM_H5_INT, &s->stride));
    TRY(em_h5_read_attribute(file, "spline_order", EM_H5_INT, &s->spline_order));
    if (!(s->step > 0) || s->every < 0 || s->stride < 1 || s->stride > EM_MAX_STRIDE || s->capacity < 1 ||
        s->capacity > EM_MOST_STEPS || s->spline_order < 1 || s->spline_order > EM_MAX_SPLINE_ORDER)
        return em_h5_damaged(file, "the sampling in time");
    s->petsc_options = NULL;
    if (em_h5_holds(file, "/petsc_options"))
        TRY(em_h5_read_text(file, "/petsc_options", pool, &s->petsc_options));
    return read_progress(file, pool, s);
}

int em_summary_load(const char *path, em_pool *pool, em_summary *summary)
{
    em_h5 file;
    TRY(em_h5_open_to_read(path, EM_RESULT_FORMAT, EM_RESULT_VERSION, &file));
    const int status = em_summary_read(&file, pool, summary);
    em_h5_close(&file);
    return status;
}

int em_summary_share(MPI_Comm comm, const char *path, em_pool *pool, em_summary *summary)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    TRY(em_agree(comm, rank == 0 ? em_summary_load(path, pool, summary) : ECHOMOT_OK));
    MPI_Bcast(summary, sizeof *summary, MPI_BYTE, 0, comm);
    TRY(EM_BROADCAST(comm, pool, summary->identity.case_text));
    TRY(EM_BROADCAST(comm, pool, summary->petsc_options));
    TRY(EM_BROADCAST(comm, pool, summary->sweep.numbers));
    if (rank > 0)
        summary->sweep.weights = NULL;
    return EM_BROADCAST(comm, pool, summary->progress);
}

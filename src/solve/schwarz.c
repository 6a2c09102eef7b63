#include "solve/schwarz.h"

#include "base/sort.h"
#include "solve/ilu.h"
#include "solve/petsc_status.h"

#include <string.h>

typedef struct {
    em_pool pool;
    em_local first, end; /* its own rows */
    em_local size, own;  /* of the factors, and where its own rows start in them */
    em_local *listed;    /* by row of the factors: its place among the columns */
    em_sparse ilu;
    double *x;
} part;

struct em_schwarz {
    em_pool pool;
    const em_sparse_kernels *kernels;
    int waves, part_count;
    part *parts;
};

static int list_part(part *p, const em_z1_rows *rows, const em_z1_layout *layout, IS *set)
{
    PetscInt *indices;
    TRY(em_z1_rows_columns(rows, layout->offset, p->first, p->end, &p->pool, &p->listed, &p->size));
    TRY(EM_ALLOC(&p->pool, indices, p->size));
    TRY(EM_ALLOC(&p->pool, p->x, (size_t)em_round_up(p->size, EM_GROUP_ROWS) * (size_t)layout->waves));
    p->own = em_lower_bound(p->listed, p->size, layout->offset + p->first);
    for (em_local row = 0; row < p->size; row++) {
        indices[row] = p->listed[row];
        p->listed[row] = em_lower_bound(layout->columns, layout->column_count, p->listed[row]);
    }
    return em_petsc_status(ISCreateGeneral(PETSC_COMM_SELF, p->size, indices, PETSC_USE_POINTER, set));
}

static int factor_part(part *p, Mat block)
{
    const PetscInt *start, *column;
    PetscInt size;
    PetscScalar *value;
    PetscBool done;
    TRY_PETSC(MatGetRowIJ(block, 0, PETSC_FALSE, PETSC_FALSE, &size, &start, &column, &done));
    TRY_PETSC(MatSeqAIJGetArray(block, &value));
    const int status = em_ilu_factor(size, start, column, value, &p->pool, &p->ilu);
    TRY_PETSC(MatSeqAIJRestoreArray(block, &value));
    TRY_PETSC(MatRestoreRowIJ(block, 0, PETSC_FALSE, PETSC_FALSE, &size, &start, &column, &done));
    return status;
}

static int list_parts(em_schwarz *s, const em_z1_rows *rows, const em_z1_layout *layout, IS **sets)
{
    TRY(EM_ALLOC(&s->pool, *sets, s->part_count));
    TRY(EM_ALLOC(&s->pool, s->parts, s->part_count));
    for (int i = 0; i < s->part_count; i++) {
        s->parts[i] = (part){.first = layout->start[i], .end = layout->start[i + 1]};
        TRY(list_part(&s->parts[i], rows, layout, &(*sets)[i]));
    }
    return ECHOMOT_OK;
}

/* Collective, since the rows of other ranks are fetched. */
static int factor_parts(em_schwarz *s, Mat matrix, IS *sets)
{
    Mat *blocks = NULL;
    TRY_PETSC(MatCreateSubMatrices(matrix, s->part_count, sets, sets, MAT_INITIAL_MATRIX, &blocks));
    int status = ECHOMOT_OK;
    for (int i = 0; i < s->part_count && status == ECHOMOT_OK; i++)
        status = factor_part(&s->parts[i], blocks[i]);
    MatDestroySubMatrices(s->part_count, &blocks);
    return status;
}

em_footprint em_schwarz_footprint(double rows, double entries)
{
    return (em_footprint){.shared =
                              (sizeof(em_local) + sizeof(em_global)) * rows + em_ilu_bytes(rows, entries),
                          .wave = sizeof(double) * rows};
}

int em_schwarz_create(Mat matrix, const em_z1_rows *rows, const em_z1_layout *layout, em_schwarz **schwarz)
{
    MPI_Comm comm = PetscObjectComm((PetscObject)matrix);
    IS *sets = NULL;
    int status = EM_CREATE(*schwarz, .kernels = EM_ISA_PICK(em_sparse_kernel, em_cpu_isa()),
                           .waves = layout->waves, .part_count = layout->parts);
    if (status == ECHOMOT_OK)
        status = list_parts(*schwarz, rows, layout, &sets);
    status = em_agree(comm, status);
    if (status == ECHOMOT_OK)
        status = em_agree(comm, factor_parts(*schwarz, matrix, sets));
    for (int i = 0; sets && i < layout->parts; i++)
        ISDestroy(&sets[i]);
    if (status != ECHOMOT_OK)
        em_schwarz_destroy(schwarz);
    return status;
}

void em_schwarz_destroy(em_schwarz **schwarz)
{
    for (int i = 0; *schwarz && (*schwarz)->parts && i < (*schwarz)->part_count; i++)
        em_pool_free(&(*schwarz)->parts[i].pool);
    EM_DESTROY(*schwarz);
}

void em_schwarz_apply(const em_schwarz *schwarz, const double *listed, double *out)
{
    const size_t waves = (size_t)schwarz->waves;
#pragma omp parallel for
    for (int i = 0; i < schwarz->part_count; i++) {
        const part *p = &schwarz->parts[i];
        for (em_local row = 0, run; row < p->size; row += run) {
            run = row == p->own ? p->end - p->first : 1;
            memcpy(p->x + (size_t)row * waves, listed + (size_t)p->listed[row] * waves,
                   (size_t)run * waves * sizeof *p->x);
        }
        schwarz->kernels->substitute(&p->ilu, schwarz->waves, p->x);
        if (p->end > p->first)
            memcpy(out + (size_t)p->first * waves, p->x + (size_t)p->own * waves,
                   (size_t)(p->end - p->first) * waves * sizeof *out);
    }
}

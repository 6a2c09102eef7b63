#include "march/z1.h"

#include "base/sort.h"
#include "march/ilu.h"
#include "tree/halo.h"

#include <omp.h>

/*
 * The preconditioner is restricted additive Schwarz. Each thread has a stretch of rows, and factors it
 * together with the rows of all its columns.
 */
typedef struct {
    em_pool pool;
    em_local first, end; /* its own rows */
    em_local size, own;  /* of the factors, and where its own rows start in them */
    em_local *listed;    /* by row of the factors: its place among the columns */
    em_ilu ilu;
    double *x;
} part;

struct em_z1 {
    MPI_Comm comm;
    const em_sparse_kernels *kernels;
    int waves, part_count;
    em_csr matrix;
    em_global *columns;
    em_local column_count;
    em_halo *halo;
    double *listed; /* a vector, at the columns */
    part *parts;
    Mat assembled, shell;
};

int em_petsc_status(PetscErrorCode code)
{
    if (code == 0)
        return ECHOMOT_OK;
    const char *general = NULL;
    char *specific = NULL;
    PetscErrorMessage(code, &general, &specific);
    const bool usage = code == PETSC_ERR_ARG_UNKNOWN_TYPE || code == PETSC_ERR_ARG_OUTOFRANGE ||
                       code == PETSC_ERR_USER || code == PETSC_ERR_ARG_WRONG || code == PETSC_ERR_SUP;
    return em_fail(code == PETSC_ERR_MEM ? ECHOMOT_ERR_MEMORY
                   : usage               ? ECHOMOT_ERR_INPUT
                                         : ECHOMOT_ERR_SOLVER,
                   "PETSc: %s",
                   specific && *specific ? specific
                   : general             ? general
                                         : "unknown error");
}

static PetscErrorCode fetch_columns(const em_z1 *z1, Vec x)
{
    const PetscScalar *values;
    PetscCall(VecGetArrayRead(x, &values));
    float *owned = (float *)values, *listed = (float *)z1->listed; /* a fetch only copies bytes */
    em_halo_fetch_begin(z1->halo, (em_halo_view){&owned, 1, 2 * z1->waves},
                        (em_halo_view){&listed, 1, 2 * z1->waves});
    em_halo_end(z1->halo);
    return VecRestoreArrayRead(x, &values);
}

static PetscErrorCode multiply(Mat shell, Vec x, Vec y)
{
    em_z1 *z1;
    PetscScalar *out;
    PetscCall(MatShellGetContext(shell, &z1));
    PetscCall(fetch_columns(z1, x));
    PetscCall(VecGetArrayWrite(y, &out));
#pragma omp parallel for
    for (int i = 0; i < z1->part_count; i++)
        z1->kernels->multiply(&z1->matrix, z1->parts[i].first, z1->parts[i].end, z1->waves, z1->listed, out);
    return VecRestoreArrayWrite(y, &out);
}

static PetscErrorCode precondition(PC pc, Vec x, Vec y)
{
    em_z1 *z1;
    PetscScalar *out;
    PetscCall(PCShellGetContext(pc, &z1));
    PetscCall(fetch_columns(z1, x));
    PetscCall(VecGetArrayWrite(y, &out));
    const size_t waves = (size_t)z1->waves;
#pragma omp parallel for
    for (int i = 0; i < z1->part_count; i++) {
        const part *p = &z1->parts[i];
        for (em_local row = 0, run; row < p->size; row += run) {
            run = row == p->own ? p->end - p->first : 1;
            memcpy(p->x + (size_t)row * waves, z1->listed + (size_t)p->listed[row] * waves,
                   (size_t)run * waves * sizeof *p->x);
        }
        z1->kernels->substitute(&p->ilu.lower, &p->ilu.upper, p->ilu.scale, z1->waves, p->x);
        if (p->end > p->first)
            memcpy(out + (size_t)p->first * waves, p->x + (size_t)p->own * waves,
                   (size_t)(p->end - p->first) * waves * sizeof *out);
    }
    return VecRestoreArrayWrite(y, &out);
}

/* Lists, ascending, rows [first, end) and those of their columns that lie beyond them. */
static int list_columns(const em_sparse *rows, em_global offset, em_local first, em_local end, em_pool *pool,
                        em_global **list, em_local *count)
{
    size_t used = (size_t)(end - first);
    TRY(EM_RESERVE(pool, *list, used + 1));
    for (em_local row = first; row < end; row++)
        (*list)[row - first] = offset + row;
    for (size_t e = rows->start[first]; e < rows->start[end]; e++)
        if (rows->column[e] < offset + first || rows->column[e] >= offset + end) {
            TRY(EM_RESERVE(pool, *list, used + 1));
            (*list)[used++] = rows->column[e];
        }
    *count = em_sort_unique(*list, used);
    return ECHOMOT_OK;
}

static int scale_rows(const em_sparse *rows, em_global offset, double *row_scale)
{
    for (em_local row = 0; row < rows->rows; row++) {
        double diagonal = 0;
        for (size_t e = rows->start[row]; e < rows->start[row + 1]; e++)
            if (rows->column[e] == offset + row)
                diagonal = rows->value[e];
        if (!(isfinite(diagonal) && diagonal != 0))
            return em_fail(ECHOMOT_ERR_SOLVER,
                           "Z1 has a diagonal entry of %g; look for triangles that lie on each other",
                           diagonal);
        /* A power of two, so that scaling rounds nothing. */
        row_scale[row] = ldexp(1, -ilogb(diagonal * M_SQRT2));
    }
    return ECHOMOT_OK;
}

static int copy_matrix(em_z1 *z1, const em_sparse *rows, em_global offset, double *row_scale, em_pool *pool)
{
    em_csr *a = &z1->matrix;
    TRY(scale_rows(rows, offset, row_scale));
    TRY(list_columns(rows, offset, 0, rows->rows, pool, &z1->columns, &z1->column_count));
    a->rows = rows->rows;
    TRY(EM_ALLOC(pool, a->start, a->rows + 1));
    for (em_local row = 0; row < a->rows; row++)
        a->start[row + 1] =
            a->start[row] +
            (size_t)em_round_up((int)(rows->start[row + 1] - rows->start[row]), EM_ROW_PADDING);
    TRY(EM_ALLOC(pool, a->column, a->start[a->rows]));
    TRY(EM_ALLOC(pool, a->value, a->start[a->rows]));
#pragma omp parallel for
    for (em_local row = 0; row < a->rows; row++)
        for (size_t e = rows->start[row], to = a->start[row]; to < a->start[row + 1]; e++, to++) {
            const bool padding = e >= rows->start[row + 1];
            a->column[to] =
                padding ? a->column[to - 1] : em_lower_bound(z1->columns, z1->column_count, rows->column[e]);
            a->value[to] = padding ? 0 : (float)(rows->value[e] * row_scale[row]);
        }
    TRY(EM_ALLOC(pool, z1->listed, (size_t)z1->column_count * (size_t)z1->waves));
    TRY(EM_ALLOC(pool, z1->parts, z1->part_count));
    for (int i = 0, row = 0; i < z1->part_count; i++) {
        z1->parts[i].first = row;
        while (row < a->rows && a->start[row] * (size_t)z1->part_count < a->start[a->rows] * (size_t)(i + 1))
            row++;
        z1->parts[i].end = row;
    }
    return ECHOMOT_OK;
}

static int assemble(em_z1 *z1, const em_sparse *rows, const double *row_scale, em_pool *scratch)
{
    const size_t count = rows->start[rows->rows];
    PetscInt *start = NULL, *column = NULL;
    PetscScalar *value = NULL;
    int status = count > (size_t)PETSC_MAX_INT
                     ? em_fail(ECHOMOT_ERR_MEMORY,
                               "Z1 is too large for PETSc's indices; use more ranks or a shorter step")
                     : EM_ALLOC(scratch, start, rows->rows + 1);
    status = status != ECHOMOT_OK ? status : EM_ALLOC(scratch, column, count);
    TRY(em_agree(z1->comm, status != ECHOMOT_OK ? status : EM_ALLOC(scratch, value, count)));
    for (em_local row = 0; row < rows->rows; row++) {
        start[row + 1] = (PetscInt)rows->start[row + 1];
        for (size_t e = rows->start[row]; e < rows->start[row + 1]; e++)
            column[e] = rows->column[e], value[e] = rows->value[e] * row_scale[row];
    }
    TRY_PETSC(MatCreateMPIAIJWithArrays(z1->comm, rows->rows, rows->rows, PETSC_DETERMINE, PETSC_DETERMINE,
                                        start, column, value, &z1->assembled));
    em_pool_free(scratch);
    return ECHOMOT_OK;
}

static int list_part(em_z1 *z1, part *p, const em_sparse *rows, em_global offset, IS *set)
{
    PetscInt *indices;
    TRY(list_columns(rows, offset, p->first, p->end, &p->pool, &p->listed, &p->size));
    TRY(EM_ALLOC(&p->pool, indices, p->size));
    TRY(EM_ALLOC(&p->pool, p->x, (size_t)p->size * (size_t)z1->waves));
    p->own = em_lower_bound(p->listed, p->size, offset + p->first);
    for (em_local row = 0; row < p->size; row++) {
        indices[row] = p->listed[row];
        p->listed[row] = em_lower_bound(z1->columns, z1->column_count, p->listed[row]);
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

static int factor_parts(em_z1 *z1, const em_sparse *rows, em_global offset, em_pool *scratch)
{
    IS *sets;
    Mat *blocks = NULL;
    int status = EM_ALLOC(scratch, sets, z1->part_count);
    for (int i = 0; i < z1->part_count && status == ECHOMOT_OK; i++)
        status = list_part(z1, &z1->parts[i], rows, offset, &sets[i]);
    status = em_agree(z1->comm, status);
    if (status == ECHOMOT_OK)
        status = em_petsc_status(
            MatCreateSubMatrices(z1->assembled, z1->part_count, sets, sets, MAT_INITIAL_MATRIX, &blocks));
    for (int i = 0; i < z1->part_count && status == ECHOMOT_OK; i++)
        status = factor_part(&z1->parts[i], blocks[i]);
    for (int i = 0; sets && i < z1->part_count; i++)
        ISDestroy(&sets[i]);
    if (blocks)
        MatDestroySubMatrices(z1->part_count, &blocks);
    MatDestroy(&z1->assembled);
    return em_agree(z1->comm, status);
}

/* PETSc's own preconditioners need the assembled matrix, repeated for each wave. */
static int offer_assembled(em_z1 *z1, KSP ksp)
{
    if (z1->waves > 1) {
        Mat single = z1->assembled, repeated;
        TRY_PETSC(MatCreateMAIJ(single, z1->waves, &repeated));
        TRY_PETSC(MatConvert(repeated, MATMPIAIJ, MAT_INITIAL_MATRIX, &z1->assembled));
        TRY_PETSC(MatDestroy(&repeated));
        TRY_PETSC(MatDestroy(&single));
    }
    return em_petsc_status(KSPSetOperators(ksp, z1->assembled, z1->assembled));
}

static int offer_own(em_z1 *z1, KSP ksp)
{
    const PetscInt size = (PetscInt)z1->matrix.rows * z1->waves;
    PC pc;
    TRY_PETSC(MatCreateShell(z1->comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, z1, &z1->shell));
    TRY_PETSC(MatShellSetOperation(z1->shell, MATOP_MULT, (void (*)(void))multiply));
    TRY_PETSC(KSPSetOperators(ksp, z1->shell, z1->shell));
    TRY_PETSC(KSPGetPC(ksp, &pc));
    TRY_PETSC(PCSetType(pc, PCSHELL));
    TRY_PETSC(PCShellSetContext(pc, z1));
    TRY_PETSC(PCShellSetName(pc, "additive Schwarz with ILU(0) on each thread"));
    return em_petsc_status(PCShellSetApply(pc, precondition));
}

int em_z1_create(KSP ksp, const em_global *row_start, const em_sparse *rows, int waves, em_phase_cost *cost,
                 em_pool *pool, double *row_scale, em_z1 **z1)
{
    MPI_Comm comm = PetscObjectComm((PetscObject)ksp);
    int rank;
    MPI_Comm_rank(comm, &rank);
    TRY(em_agree(comm, EM_ALLOC(pool, *z1, 1)));
    em_z1 *z = *z1;
    *z = (em_z1){.comm = comm,
                 .kernels = EM_ISA_PICK(em_sparse_kernel, em_cpu_isa()),
                 .waves = waves,
                 .part_count = omp_get_max_threads()};
    TRY(em_agree(comm, copy_matrix(z, rows, row_start[rank], row_scale, pool)));
    TRY(em_halo_create(comm, row_start, z->columns, z->column_count, 2 * (size_t)waves, cost, pool,
                       &z->halo));
    PetscBool chosen;
    TRY_PETSC(PetscOptionsHasName(NULL, NULL, "-pc_type", &chosen));
    em_pool scratch = {0};
    int status = assemble(z, rows, row_scale, &scratch);
    if (status == ECHOMOT_OK && !chosen)
        status = factor_parts(z, rows, row_start[rank], &scratch);
    em_pool_free(&scratch);
    TRY(status);
    return chosen ? offer_assembled(z, ksp) : offer_own(z, ksp);
}

void em_z1_destroy(em_z1 **z1)
{
    if (!*z1)
        return;
    MatDestroy(&(*z1)->assembled);
    MatDestroy(&(*z1)->shell);
    for (int i = 0; (*z1)->parts && i < (*z1)->part_count; i++)
        em_pool_free(&(*z1)->parts[i].pool);
    *z1 = NULL;
}

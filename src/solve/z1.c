#include "solve/z1.h"

#include "base/sort.h"
#include "solve/petsc_options.h"
#include "solve/petsc_status.h"
#include "solve/schwarz.h"
#include "solve/sparse.h"
#include "tree/halo.h"

#include <omp.h>
#include <stdbool.h>

struct em_z1 {
    MPI_Comm comm;
    const em_sparse_kernels *kernels;
    em_z1_layout layout;
    em_sparse matrix;
    em_halo *halo;
    double *listed; /* a vector's values at this rank's columns, ghosts included */
    em_schwarz *schwarz;
    Mat assembled, shell;
};

static PetscErrorCode fetch_columns(const em_z1 *z1, Vec x)
{
    const PetscScalar *values;
    PetscCall(VecGetArrayRead(x, &values));
    float *owned = (float *)values,
          *listed = (float *)z1->listed; /* the halo copies bytes, so doubles pass */
    em_halo_fetch_begin(z1->halo, (em_halo_view){&owned, 1, 2 * z1->layout.waves},
                        (em_halo_view){&listed, 1, 2 * z1->layout.waves});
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
    for (int i = 0; i < z1->layout.parts; i++)
        z1->kernels->multiply(&z1->matrix, em_divide_up(z1->layout.start[i], EM_GROUP_ROWS),
                              em_divide_up(z1->layout.start[i + 1], EM_GROUP_ROWS), z1->layout.waves,
                              z1->listed, out);
    return VecRestoreArrayWrite(y, &out);
}

static PetscErrorCode precondition(PC pc, Vec x, Vec y)
{
    em_z1 *z1;
    PetscScalar *out;
    PetscCall(PCShellGetContext(pc, (void *)&z1));
    PetscCall(fetch_columns(z1, x));
    PetscCall(VecGetArrayWrite(y, &out));
    em_schwarz_apply(z1->schwarz, z1->listed, out);
    return VecRestoreArrayWrite(y, &out);
}

static int scale_rows(const em_z1_rows *rows, em_global offset, double *row_scale)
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

static int copy_entries(em_z1 *z1, const em_z1_rows *rows, const double *row_scale, em_pool *scratch,
                        em_pool *pool)
{
    em_csr a = {.rows = rows->rows, .columns = z1->layout.column_count, .start = rows->start};
    TRY(EM_ALLOC(scratch, a.column, a.start[a.rows]));
    TRY(EM_ALLOC(scratch, a.value, a.start[a.rows]));
#pragma omp parallel for
    for (em_local row = 0; row < a.rows; row++)
        for (size_t e = a.start[row]; e < a.start[row + 1]; e++) {
            a.column[e] = em_lower_bound(z1->layout.columns, a.columns, rows->column[e]);
            a.value[e] = (float)(rows->value[e] * row_scale[row]);
        }
    return em_sparse_create(&a, pool, &z1->matrix);
}

static int copy_matrix(em_z1 *z1, const em_z1_rows *rows, double *row_scale, em_pool *pool)
{
    const em_global offset = z1->layout.offset;
    TRY(scale_rows(rows, offset, row_scale));
    TRY(em_z1_rows_columns(rows, offset, 0, rows->rows, pool, &z1->layout.columns, &z1->layout.column_count));
    TRY(EM_ALLOC(pool, z1->listed, (size_t)z1->layout.column_count * (size_t)z1->layout.waves));
    em_pool scratch = {0};
    const int status = copy_entries(z1, rows, row_scale, &scratch, pool);
    em_pool_free(&scratch);
    return status;
}

/* Divides the rows so that each thread gets about the same number of entries. */
static int divide_rows(em_z1 *z1, const em_z1_rows *a, em_pool *pool)
{
    const size_t parts = (size_t)z1->layout.parts;
    TRY(EM_ALLOC(pool, z1->layout.start, parts + 1));
    em_local row = 0;
    for (size_t part = 1; part <= parts; part++) {
        while (row < a->rows && a->start[row] * parts < a->start[a->rows] * part)
            row++;
        z1->layout.start[part] = row;
    }
    return ECHOMOT_OK;
}

int em_z1_check_size(double entries)
{
    if (entries <= (double)PETSC_MAX_INT)
        return ECHOMOT_OK;
    return em_fail(ECHOMOT_ERR_MEMORY,
                   "Z1 has about %.2g entries on one rank, too many for PETSc's indices; use more ranks or a "
                   "shorter time.step",
                   entries);
}

static int assemble(em_z1 *z1, const em_z1_rows *rows, const double *row_scale, em_pool *scratch)
{
    const size_t count = rows->start[rows->rows];
    PetscInt *start = NULL, *column = NULL;
    PetscScalar *value = NULL;
    int status = em_z1_check_size((double)count);
    status = status != ECHOMOT_OK ? status : EM_ALLOC(scratch, start, rows->rows + 1);
    status = status != ECHOMOT_OK ? status : EM_ALLOC(scratch, column, count);
    TRY(em_agree(z1->comm, status != ECHOMOT_OK ? status : EM_ALLOC(scratch, value, count)));
    for (em_local row = 0; row < rows->rows; row++) {
        start[row + 1] = (PetscInt)rows->start[row + 1];
        for (size_t e = rows->start[row]; e < rows->start[row + 1]; e++)
            column[e] = rows->column[e], value[e] = rows->value[e] * row_scale[row];
    }
    /* On one rank the type is the sequential one, which ILU and LU need. One of the two fillings applies. */
    TRY_PETSC(MatCreate(z1->comm, &z1->assembled));
    TRY_PETSC(MatSetSizes(z1->assembled, rows->rows, rows->rows, PETSC_DETERMINE, PETSC_DETERMINE));
    TRY_PETSC(MatSetType(z1->assembled, MATAIJ));
    TRY_PETSC(MatSeqAIJSetPreallocationCSR(z1->assembled, start, column, value));
    return em_petsc_status(MatMPIAIJSetPreallocationCSR(z1->assembled, start, column, value));
}

/* PETSc's own preconditioners and viewers need the assembled matrix, repeated for each wave. */
static int offer_assembled(em_z1 *z1, KSP ksp)
{
    if (z1->layout.waves > 1) {
        Mat single = z1->assembled, repeated;
        TRY_PETSC(MatCreateMAIJ(single, z1->layout.waves, &repeated));
        TRY_PETSC(MatConvert(repeated, MATAIJ, MAT_INITIAL_MATRIX, &z1->assembled));
        TRY_PETSC(MatDestroy(&repeated));
        TRY_PETSC(MatDestroy(&single));
    }
    return em_petsc_status(KSPSetOperators(ksp, z1->assembled, z1->assembled));
}

static int offer_shell(em_z1 *z1, KSP ksp)
{
    TRY_PETSC(MatDestroy(&z1->assembled));
    const PetscInt size = (PetscInt)z1->matrix.rows * z1->layout.waves;
    TRY_PETSC(MatCreateShell(z1->comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, z1, &z1->shell));
    TRY_PETSC(MatShellSetOperation(z1->shell, MATOP_MULT, (em_petsc_operation *)multiply));
    return em_petsc_status(KSPSetOperators(ksp, z1->shell, z1->shell));
}

static int offer_schwarz(em_z1 *z1, const em_z1_rows *rows, KSP ksp)
{
    TRY(em_schwarz_create(z1->assembled, rows, &z1->layout, &z1->schwarz));
    PC pc;
    TRY_PETSC(KSPGetPC(ksp, &pc));
    TRY_PETSC(PCSetType(pc, PCSHELL));
    TRY_PETSC(PCShellSetContext(pc, z1));
    TRY_PETSC(PCShellSetName(pc, "additive Schwarz with ILU(0) on each thread"));
    return em_petsc_status(PCShellSetApply(pc, precondition));
}

static int offer(em_z1 *z1, const em_z1_rows *rows, KSP ksp)
{
    char type[64] = PCSHELL;
    PetscBool viewed[2];
    TRY_PETSC(PetscOptionsGetString(NULL, EM_PETSC_PREFIX, "-pc_type", type, sizeof type, NULL));
    TRY_PETSC(PetscOptionsHasName(NULL, EM_PETSC_PREFIX, "-ksp_view_mat", &viewed[0]));
    TRY_PETSC(PetscOptionsHasName(NULL, EM_PETSC_PREFIX, "-ksp_view_pmat", &viewed[1]));
    const bool own = !*type || strcmp(type, PCSHELL) == 0;
    if (own)
        TRY(offer_schwarz(z1, rows, ksp));
    return own && !viewed[0] && !viewed[1] ? offer_shell(z1, ksp) : offer_assembled(z1, ksp);
}

/*
 * The set-up holds three copies in PETSc's form: our arrays, the assembled matrix and the parts' blocks.
 * Their indices are counted as ours, so that the plan does not depend on how PETSc was built.
 */
em_footprint em_z1_footprint(double rows, double entries)
{
    const double copy = (sizeof(em_global) + sizeof(double)) * entries;
    const em_footprint f = {.shared = em_sparse_bytes(rows, entries) + sizeof(em_global) * rows,
                            .wave = sizeof(double) * rows,
                            .setup = em_z1_rows_bytes(entries) + 3 * copy};
    return em_footprint_sum(f, em_schwarz_footprint(rows, entries));
}

int em_z1_create(KSP ksp, const em_global *row_start, const em_z1_rows *rows, int waves, em_phase_cost *cost,
                 em_pool *pool, double *row_scale, em_z1 **z1)
{
    MPI_Comm comm = PetscObjectComm((PetscObject)ksp);
    int rank;
    MPI_Comm_rank(comm, &rank);
    TRY(em_agree(comm, EM_ALLOC(pool, *z1, 1)));
    em_z1 *z = *z1;
    *z = (em_z1){.comm = comm,
                 .kernels = EM_ISA_PICK(em_sparse_kernel, em_cpu_isa()),
                 .layout = {.offset = row_start[rank], .parts = omp_get_max_threads(), .waves = waves}};
    TRY(em_agree(comm, copy_matrix(z, rows, row_scale, pool)));
    TRY(em_agree(comm, divide_rows(z, rows, pool)));
    TRY(em_halo_create(comm, row_start, z->layout.columns, z->layout.column_count, 2 * (size_t)waves, cost,
                       pool, &z->halo));
    em_pool scratch = {0};
    const int status = assemble(z, rows, row_scale, &scratch);
    em_pool_free(&scratch);
    TRY(status);
    return offer(z, rows, ksp);
}

void em_z1_destroy(em_z1 **z1)
{
    if (!*z1)
        return;
    MatDestroy(&(*z1)->assembled);
    MatDestroy(&(*z1)->shell);
    em_schwarz_destroy(&(*z1)->schwarz);
    *z1 = NULL;
}

#include "solve/solve.h"

#include "base/ranks/deadline.h"
#include "solve/petsc_options.h"
#include "solve/petsc_status.h"
#include "solve/z1.h"

/* The rounding of single precision, in which the current is kept. A looser solve would feed loop currents. */
static const double TOLERANCE = 6e-8;
enum { MOST_ITERATIONS = 2000 };

/*
 * Options can make a solver stop on a false residual, or on none, so with any option the true one is checked
 * at every step. The default solver's own is the true one but for rounding, and is checked now and then.
 */
static const double MOST_RESIDUAL = 1e-4;
enum { CHECK_EVERY = 32 };

/* What PETSc's flexible GMRES allocates for a solve of a dozen iterations or fewer. */
enum { KRYLOV_VECTORS = 28 };

/*
 * Smaller currents are stored as zero, to keep subnormal numbers and their slow arithmetic out of the
 * kernels.
 */
static const double LEAST_CURRENT = 1e-26;

struct em_solve {
    em_pool pool;
    MPI_Comm comm;
    em_local rows;
    int waves;
    double *row_scale;
    em_z1 *z1;
    KSP ksp;
    bool has_options;
    Vec right, solution, residual;
};

static int create_ksp(MPI_Comm comm, KSP *ksp)
{
    TRY_PETSC(KSPCreate(comm, ksp));
    return em_petsc_status(KSPSetOptionsPrefix(*ksp, EM_PETSC_PREFIX));
}

static int configure(KSP ksp)
{
    /* The flexible GMRES keeps its preconditioned vectors, which saves one application in each solve. */
    TRY_PETSC(KSPSetType(ksp, KSPFGMRES));
    TRY_PETSC(KSPSetTolerances(ksp, TOLERANCE, PETSC_DEFAULT, PETSC_MAX_REAL, MOST_ITERATIONS));
    TRY_PETSC(KSPSetInitialGuessNonzero(ksp, PETSC_TRUE));
    return em_petsc_status(KSPSetFromOptions(ksp));
}

static int build(em_solve *s, const em_global *row_start, const em_z1_rows *z1, em_timers *timers)
{
    TRY(em_agree(s->comm, EM_ALLOC(&s->pool, s->row_scale, s->rows)));
    char *options;
    TRY(em_agree(s->comm, em_petsc_options_text(&s->pool, &options)));
    s->has_options = *options;
    MPI_Allreduce(MPI_IN_PLACE, &s->has_options, 1, MPI_C_BOOL, MPI_LOR, s->comm);
    TRY(create_ksp(s->comm, &s->ksp));
    TRY(em_z1_create(s->ksp, row_start, z1, s->waves, &timers->phase[EM_PHASE_SOLVE], &s->pool, s->row_scale,
                     &s->z1));
    TRY_PETSC(VecCreateMPI(s->comm, (PetscInt)s->rows * s->waves, PETSC_DETERMINE, &s->right));
    TRY_PETSC(VecDuplicate(s->right, &s->solution));
    TRY_PETSC(VecDuplicate(s->right, &s->residual));
    TRY(configure(s->ksp));
    PetscBool direct;
    TRY_PETSC(PetscObjectTypeCompare((PetscObject)s->ksp, KSPPREONLY, &direct));
    if (direct)
        TRY_PETSC(KSPSetInitialGuessNonzero(s->ksp, PETSC_FALSE));
    return em_petsc_status(KSPSetUp(s->ksp));
}

em_footprint em_solve_footprint(double rows, double entries)
{
    const em_footprint f = {.shared = sizeof(double) * rows,
                            .wave = sizeof(double) * (3 + KRYLOV_VECTORS) * rows};
    return em_footprint_sum(f, em_z1_footprint(rows, entries));
}

int em_solve_check_size(double rank_entries, double unknowns)
{
    if (unknowns > (double)PETSC_MAX_INT)
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "a block of waves has %.3g unknowns, too many for PETSc's indices; lower solver.wave_block",
            unknowns);
    return em_z1_check_size(rank_entries);
}

int em_solve_check_options(MPI_Comm comm)
{
    KSP ksp = NULL;
    PetscPushErrorHandler(PetscReturnErrorHandler, NULL);
    int status = create_ksp(comm, &ksp);
    if (status == ECHOMOT_OK)
        status = configure(ksp);
    status = em_all_fail_or_abort(comm, status);
    KSPDestroy(&ksp);
    PetscPopErrorHandler();
    return status;
}

int em_solve_create(MPI_Comm comm, const em_global *row_start, const em_z1_rows *z1, int waves,
                    em_timers *timers, em_solve **solve)
{
    int status = em_agree(comm, EM_CREATE(*solve, .comm = comm, .rows = z1->rows, .waves = waves));
    if (status == ECHOMOT_OK) {
        PetscPushErrorHandler(PetscReturnErrorHandler, NULL);
        status = em_all_fail_or_abort(comm, build(*solve, row_start, z1, timers));
        PetscPopErrorHandler();
    }
    if (status != ECHOMOT_OK)
        em_solve_destroy(solve);
    return status;
}

void em_solve_destroy(em_solve **solve)
{
    if (!*solve)
        return;
    KSPDestroy(&(*solve)->ksp);
    VecDestroy(&(*solve)->right);
    VecDestroy(&(*solve)->solution);
    VecDestroy(&(*solve)->residual);
    em_z1_destroy(&(*solve)->z1);
    EM_DESTROY(*solve);
}

enum { STRETCH = 256 };

static int load(const em_solve *s, int b, const em_ring *future, const em_ring *currents)
{
    PetscScalar *right, *guess;
    TRY_PETSC(VecGetArrayWrite(s->right, &right));
    TRY_PETSC(VecGetArrayWrite(s->solution, &guess));
#pragma omp parallel for
    for (em_local first = 0; first < s->rows; first += STRETCH)
        for (int wave = 0; wave < s->waves; wave++) {
            float *pending = em_ring_plane(future, b, wave);
            const float *j1 = em_ring_plane(currents, b - 1, wave),
                        *j2 = em_ring_plane(currents, b - 2, wave);
            const float *j3 = em_ring_plane(currents, b - 3, wave);
            for (em_local row = first; row < em_min(s->rows, first + STRETCH); row++) {
                const size_t at = (size_t)row * (size_t)s->waves + (size_t)wave;
                right[at] = pending[row] * s->row_scale[row];
                guess[at] = 3 * ((double)j1[row] - j2[row]) + j3[row];
                pending[row] = 0;
            }
        }
    TRY_PETSC(VecRestoreArrayWrite(s->right, &right));
    return em_petsc_status(VecRestoreArrayWrite(s->solution, &guess));
}

static int unload(const em_solve *s, int b, const em_ring *currents)
{
    const PetscScalar *solution;
    TRY_PETSC(VecGetArrayRead(s->solution, &solution));
#pragma omp parallel for
    for (em_local first = 0; first < s->rows; first += STRETCH)
        for (int wave = 0; wave < s->waves; wave++) {
            float *current = em_ring_plane(currents, b, wave);
            for (em_local row = first; row < em_min(s->rows, first + STRETCH); row++) {
                const double value = solution[(size_t)row * (size_t)s->waves + (size_t)wave];
                current[row] = fabs(value) < LEAST_CURRENT ? 0 : (float)value;
            }
        }
    return em_petsc_status(VecRestoreArrayRead(s->solution, &solution));
}

static int check_residual(const em_solve *s, int b)
{
    Mat z1;
    PetscReal residual, right;
    TRY_PETSC(KSPGetOperators(s->ksp, &z1, NULL));
    TRY_PETSC(MatMult(z1, s->solution, s->residual));
    TRY_PETSC(VecAXPY(s->residual, -1, s->right));
    TRY_PETSC(VecNorm(s->residual, NORM_2, &residual));
    TRY_PETSC(VecNorm(s->right, NORM_2, &right));
    if (residual <= MOST_RESIDUAL * right + LEAST_CURRENT)
        return ECHOMOT_OK;
    return em_fail(
        ECHOMOT_ERR_SOLVER,
        "the Z1 solve did not converge at step %d: its true residual is %.1e of the right-hand side, "
        "and at most %.0e gives a right current; change the PETSc options",
        b + 1, residual / right, MOST_RESIDUAL);
}

static int step(const em_solve *s, int b, const em_ring *future, const em_ring *currents)
{
    KSPConvergedReason reason;
    PetscInt iterations;
    TRY(load(s, b, future, currents));
    TRY_PETSC(KSPSolve(s->ksp, s->right, s->solution));
    TRY_PETSC(KSPGetConvergedReason(s->ksp, &reason));
    TRY_PETSC(KSPGetIterationNumber(s->ksp, &iterations));
    if (reason == KSP_DIVERGED_NANORINF)
        return em_fail(
            ECHOMOT_ERR_SOLVER,
            "the current is not finite at step %d: the march is unstable, or incident.amplitude is too large",
            b + 1);
    if (reason < 0)
        return em_fail(ECHOMOT_ERR_SOLVER,
                       "the Z1 solve did not converge at step %d (%s after %d iterations); try a shorter "
                       "time.step or other PETSc options",
                       b + 1, KSPConvergedReasons[reason], (int)iterations);
    if (s->has_options || b % CHECK_EVERY == 0)
        TRY(check_residual(s, b));
    return unload(s, b, currents);
}

int em_solve_step(em_solve *solve, int b, const em_ring *future, const em_ring *currents)
{
    PetscPushErrorHandler(PetscReturnErrorHandler, NULL);
    const int status = step(solve, b, future, currents);
    PetscPopErrorHandler();
    return em_all_fail_or_abort(solve->comm, status);
}

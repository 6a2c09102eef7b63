/*
 * The linear solve of each time step, Z1 J^b = right-hand side, by PETSc's KSP. All functions are collective.
 */
#ifndef EM_SOLVE_H
#define EM_SOLVE_H

#include "base/timers.h"
#include "near/z1_rows.h"
#include "tree/footprint.h"
#include "tree/ring.h"

typedef struct em_solve em_solve;

int em_solve_create(MPI_Comm comm, const em_global *row_start, const em_z1_rows *z1, int waves,
                    em_timers *timers, em_solve **solve);
void em_solve_destroy(em_solve **solve);

/** Not collective. For a rank's rows of Z1, with the default solver and preconditioner. */
em_footprint em_solve_footprint(double rows, double entries);

/** Not collective. Refuses more entries of Z1 on a rank, or unknowns of all waves, than PETSc can number. */
int em_solve_check_size(double rank_entries, double unknowns);

/** Refuses options of PETSc's that name no solver or preconditioner, or are out of range. */
int em_solve_check_options(MPI_Comm comm);

/**
 * Solves for J^b in `currents`, from a guess extrapolated from the earlier ones, and clears its right-hand
 * side.
 */
int em_solve_step(em_solve *solve, int b, const em_ring *future, const em_ring *currents);

#endif

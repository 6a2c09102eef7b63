/*
 * ILU(0) factors of one thread's part of Z1. PETSc's own ILU cannot be applied by several threads, or to many
 * waves at once.
 */
#ifndef EM_ILU_H
#define EM_ILU_H

#include "base/pool.h"
#include "solve/sparse.h"

#include <petscsystypes.h>

/**
 * Factors a matrix with ascending columns, without fill, and overwrites `value`. Negligible entries are
 * dropped. The factors are in the form that the kernel `substitute` takes.
 */
int em_ilu_factor(PetscInt rows, const PetscInt *start, const PetscInt *column, double *value, em_pool *pool,
                  em_sparse *ilu);

/** The memory of the factors, if no entry is dropped. */
double em_ilu_bytes(double rows, double entries);

#endif

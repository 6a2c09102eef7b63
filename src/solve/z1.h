/* Z1 and its preconditioner as PETSc shell objects, which use all threads and act on all waves at once. */
#ifndef EM_Z1_H
#define EM_Z1_H

#include "base/timers.h"
#include "near/z1_rows.h"
#include "tree/footprint.h"

#include <petscksp.h>

typedef struct em_z1 em_z1;

/**
 * Collective. Gives `ksp` its operator, for vectors [row][wave], and its preconditioner, unless the PETSc
 * options name another. Rows are scaled to diagonal entries near 1; `row_scale` [row] receives the factors.
 * It lives in `pool`, but must be destroyed before that is freed, whatever the status.
 */
int em_z1_create(KSP ksp, const em_global *row_start, const em_z1_rows *rows, int waves, em_phase_cost *cost,
                 em_pool *pool, double *row_scale, em_z1 **z1);
void em_z1_destroy(em_z1 **z1);

/** Not collective. Its set-up includes the rows that it is given. */
em_footprint em_z1_footprint(double rows, double entries);

/** Not collective. Refuses more entries on a rank than PETSc can number. */
int em_z1_check_size(double entries);

#endif

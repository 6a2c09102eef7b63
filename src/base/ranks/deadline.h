/* Agreeing on a failure inside a library whose own collective calls may have caught the other ranks. */
#ifndef EM_DEADLINE_H
#define EM_DEADLINE_H

#include "base/error.h"

/**
 * Collective, as em_agree. If the others do not join a rank that has failed within ten seconds, they are
 * taken to wait for it inside PETSc or HDF5. It then prints its message and aborts the job.
 */
int em_agree_or_abort(MPI_Comm comm, int status);

/** The same, but also aborts if only some ranks have failed: PETSc's objects then cannot even be destroyed.
 */
int em_all_fail_or_abort(MPI_Comm comm, int status);

#endif

/* PETSc for the length of a run: the caller's if it is initialised, else our own. */
#ifndef EM_PETSC_SESSION_H
#define EM_PETSC_SESSION_H

#include "base/error.h"

/** Collective. Adds the options to PETSc's database. Our own PETSc installs no signal handlers. */
int em_petsc_open(MPI_Comm comm, int option_count, char *const *options);

/** Collective. Ends a session that was opened; the last one finalises PETSc if it is our own. */
void em_petsc_close(MPI_Comm comm);

#endif

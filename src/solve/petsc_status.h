/* Turns PETSc's error codes into echomot's statuses and messages. */
#ifndef EM_PETSC_STATUS_H
#define EM_PETSC_STATUS_H

#include "base/error.h"

#include <petscsys.h>

/** The status of a PETSc call, with its message. */
int em_petsc_status(PetscErrorCode code);
#define TRY_PETSC(call) TRY(em_petsc_status(call))

#endif

/* Turns PETSc's error codes into echomot's statuses and messages, and bridges its releases' differences. */
#ifndef EM_PETSC_STATUS_H
#define EM_PETSC_STATUS_H

#include "base/error.h"

#include <petscsys.h>

/** The status of a PETSc call, with its message. */
int em_petsc_status(PetscErrorCode code);
#define TRY_PETSC(call) TRY(em_petsc_status(call))

#if PETSC_VERSION_LT(3, 17, 0)
#define PetscCall(call)                                                                                      \
    do {                                                                                                     \
        const PetscErrorCode petsc_code_ = (call);                                                           \
        CHKERRQ(petsc_code_);                                                                                \
    } while (0)
#endif

/** What MatShellSetOperation takes its functions as. */
#if PETSC_VERSION_LT(3, 24, 0)
typedef void em_petsc_operation(void);
#else
typedef PetscErrorCodeFn em_petsc_operation;
#endif

#endif

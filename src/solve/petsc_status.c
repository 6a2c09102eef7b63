#include "solve/petsc_status.h"

#include <stdbool.h>

int em_petsc_status(PetscErrorCode code)
{
    if (code == 0)
        return ECHOMOT_OK;
    const char *general = NULL, *specific = NULL;
    PetscErrorMessage(code, &general, (void *)&specific); /* char ** or const char **, by the release */
    const bool usage = code == PETSC_ERR_ARG_UNKNOWN_TYPE || code == PETSC_ERR_ARG_OUTOFRANGE ||
                       code == PETSC_ERR_USER || code == PETSC_ERR_ARG_WRONG || code == PETSC_ERR_SUP ||
                       code == PETSC_ERR_FILE_OPEN;
    return em_fail(code == PETSC_ERR_MEM ? ECHOMOT_ERR_MEMORY
                   : usage               ? ECHOMOT_ERR_INPUT
                                         : ECHOMOT_ERR_SOLVER,
                   "PETSc: %s",
                   specific && *specific ? specific
                   : general             ? general
                                         : "unknown error");
}

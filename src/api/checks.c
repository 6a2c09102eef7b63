#include "api/checks.h"

int em_check_comm(MPI_Comm comm, const char *function)
{
    int initialised, finalised;
    MPI_Initialized(&initialised);
    MPI_Finalized(&finalised);
    if (!initialised || finalised)
        return em_fail(ECHOMOT_ERR_INPUT, "%s was called %s", function,
                       finalised ? "after MPI_Finalize" : "before MPI_Init");
    return comm != MPI_COMM_NULL ? ECHOMOT_OK
                                 : em_fail(ECHOMOT_ERR_INPUT, "%s was given MPI_COMM_NULL", function);
}

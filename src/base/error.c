#include "base/error.h"

#include <stdarg.h>
#include <string.h>

static char message[4096];

void em_error_set(const char *format, ...)
{
    char text[sizeof message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
#pragma omp critical(em_error)
    memcpy(message, text, strlen(text) + 1);
}

const char *em_error_message(void)
{
    return message;
}

int em_error_share(MPI_Comm comm, int status)
{
    int rank, ranks;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    int first_bad = status == ECHOMOT_OK ? ranks : rank;
    MPI_Allreduce(MPI_IN_PLACE, &first_bad, 1, MPI_INT, MPI_MIN, comm);
    if (first_bad == ranks)
        return ECHOMOT_OK;
    MPI_Bcast(&status, 1, MPI_INT, first_bad, comm);
    MPI_Bcast(message, sizeof message, MPI_CHAR, first_bad, comm);
    return status;
}

bool em_same_on_all_ranks(MPI_Comm comm, uint64_t value)
{
    uint64_t bits[2] = {value, ~value}; /* a bit in which ranks differ is set in both */
    MPI_Allreduce(MPI_IN_PLACE, bits, 2, MPI_UINT64_T, MPI_BOR, comm);
    return (bits[0] & bits[1]) == 0;
}

#include "base/ranks/deadline.h"

#include <stdlib.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 10, PAUSE_MICROSECONDS = 1000 };

static void abort_job(MPI_Comm comm)
{
    fprintf(stderr, "echomot: error: %s; the ranks cannot recover from that, so the job is aborted\n",
            em_error_message());
    MPI_Abort(comm, EXIT_FAILURE);
}

static void await_others(MPI_Comm comm, MPI_Request request)
{
    const double deadline = MPI_Wtime() + PATIENCE_SECONDS;
    for (;; usleep(PAUSE_MICROSECONDS)) {
        int joined;
        MPI_Request_get_status(request, &joined, MPI_STATUS_IGNORE);
        if (joined)
            return;
        if (MPI_Wtime() > deadline)
            abort_job(comm);
    }
}

static int agree(MPI_Comm comm, int status, bool all_or_none)
{
    int ranks, failures = status != ECHOMOT_OK;
    MPI_Comm_size(comm, &ranks);
    if (ranks == 1)
        return status;
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, &failures, 1, MPI_INT, MPI_SUM, comm, &request);
    if (status != ECHOMOT_OK)
        await_others(comm, request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    if (all_or_none && status != ECHOMOT_OK && failures < ranks)
        abort_job(comm);
    return failures > 0 ? em_agree(comm, status) : status;
}

int em_agree_or_abort(MPI_Comm comm, int status)
{
    return agree(comm, status, false);
}

int em_all_fail_or_abort(MPI_Comm comm, int status)
{
    return agree(comm, status, true);
}

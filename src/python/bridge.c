/* What Python's ctypes cannot do alone: name MPI's types, relay a signal, and make a FILE that calls back. */
#include <echomot.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

/** An MPI_Comm is a pointer in Open MPI, and an int in MPICH. */
ECHOMOT_API int bridge_comm_bytes(void)
{
    return (int)sizeof(MPI_Comm);
}

/** 0 before MPI has started, 1 while it runs, and 2 once it has ended. */
ECHOMOT_API int bridge_mpi_state(void)
{
    int started, ended;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    return ended ? 2 : started != 0;
}

/** Any of Python's threads may call the library, one at a time. */
ECHOMOT_API void bridge_mpi_start(void)
{
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
}

ECHOMOT_API void bridge_mpi_end(void)
{
    MPI_Finalize();
}

ECHOMOT_API MPI_Comm bridge_world(void)
{
    return MPI_COMM_WORLD;
}

/** From the Fortran handle, which is what mpi4py's Comm.py2f gives. */
ECHOMOT_API MPI_Comm bridge_comm(int handle)
{
    return MPI_Comm_f2c(handle);
}

ECHOMOT_API void bridge_place(MPI_Comm comm, int *rank, int *size)
{
    MPI_Comm_rank(comm, rank);
    MPI_Comm_size(comm, size);
}

static volatile sig_atomic_t interrupted;

static void relay(int number)
{
    interrupted = number;
    raise(SIGUSR1);
}

/**
 * Python's handlers cannot run during a call. While this is on, SIGINT acts as SIGUSR1, which the library
 * must be catching. Gives whether one came since the last call.
 */
ECHOMOT_API int bridge_relay_interrupts(int on)
{
    static struct sigaction earlier;
    const struct sigaction ours = {.sa_handler = relay, .sa_flags = SA_RESTART};
    sigaction(SIGINT, on ? &ours : &earlier, on ? &earlier : NULL);
    const int came = interrupted != 0;
    interrupted = 0;
    return came;
}

typedef void reader(const char *text);

static ssize_t pass_on(void *cookie, const char *bytes, size_t size)
{
    char *text = strndup(bytes, size);
    if (!text)
        return 0;
    (*(reader **)cookie)(text);
    free(text);
    return (ssize_t)size;
}

/** A stream that hands its text to the function that *target names at that time. It is never closed. */
ECHOMOT_API FILE *bridge_stream(reader **target)
{
    FILE *stream = fopencookie((void *)target, "w", (cookie_io_functions_t){.write = pass_on});
    if (stream)
        setvbuf(stream, NULL, _IOLBF, BUFSIZ);
    return stream;
}

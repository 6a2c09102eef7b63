/*
 * Linked into the program and the tests of a sanitized build, so that LeakSanitizer reports every leak but
 * the libraries' own. What MPI allocates while it starts and ends is excused, through its profiling
 * interface. A suppression by those functions' names would need the slow unwinder, and one by library would
 * be wider. A communicator that is never freed goes unnoticed, since MPI_Finalize frees it.
 */
#include "leaks.h"

#include <dlfcn.h>
#include <mpi.h>

#define EXPORTED __attribute__((visibility("default")))

EXPORTED int MPI_Init(int *argc, char ***argv)
{
    excuse_leaks(true);
    const int status = PMPI_Init(argc, argv);
    excuse_leaks(false);
    return status;
}

EXPORTED int MPI_Init_thread(int *argc, char ***argv, int required, int *provided)
{
    excuse_leaks(true);
    const int status = PMPI_Init_thread(argc, argv, required, provided);
    excuse_leaks(false);
    return status;
}

EXPORTED int MPI_Finalize(void)
{
    excuse_leaks(true);
    const int status = PMPI_Finalize();
    excuse_leaks(false);
    return status;
}

/* PETSc loses a title of its own when it refuses an option. */
EXPORTED int KSPSetFromOptions(void *ksp)
{
    int (*const petscs)(void *) = (int (*)(void *))dlsym(RTLD_NEXT, "KSPSetFromOptions");
    excuse_leaks(true);
    const int status = petscs(ksp);
    excuse_leaks(false);
    return status;
}

/* Open MPI's plug-ins stay loaded: what they point to is then no leak, and their frames have names. */
EXPORTED int dlclose(void *handle)
{
    (void)handle;
    return 0;
}

/*
 * PMIx, which talks to the launcher, allocates on a thread of its own. Open MPI 4 loses a few bytes each time
 * that it sets a file's view.
 */
EXPORTED const char *__lsan_default_suppressions(void)
{
    return "leak:libpmix.so\n"
           "leak:mca_common_ompio_set_aggregator_props\n";
}

/* The usual exit status, 1, is one that tests of failures expect. */
EXPORTED const char *__lsan_default_options(void)
{
    return "print_suppressions=0:exitcode=99";
}

#include "runtime.h"

#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

/* Without a launcher there is one rank, for which Open MPI need neither start a daemon nor probe networks. */
static void spare_lone_rank_the_network(void)
{
    static const char *const launchers[] = {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID",
                                            "FLUX_JOB_ID"};
    for (size_t k = 0; k < sizeof launchers / sizeof *launchers; k++)
        if (getenv(launchers[k]))
            return;
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    /*
     * Runs without a launcher would all share one Open MPI session folder, and the first to end would remove
     * it. So each gets its own.
     */
    const char *scratch = getenv("TMPDIR");
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s/ompi.echomot.%d.%d", scratch && *scratch ? scratch : "/tmp",
             (int)getuid(), (int)getpid());
    setenv("OMPI_MCA_orte_top_session_dir", folder, 0);
}

/*
 * Valgrind and heap profilers come in through LD_PRELOAD, and would lose a program that started again. Some
 * remove the variable as they load, so the environment that the process was given counts too.
 */
static bool is_under_a_tool(void)
{
    static const char key[] = "LD_PRELOAD=";
    const char *libraries = getenv("LD_PRELOAD");
    bool found = libraries && *libraries;
    FILE *given = fopen("/proc/self/environ", "r");
    if (!given)
        return found;
    char *entry = NULL;
    for (size_t room = 0; !found && getdelim(&entry, &room, '\0', given) > 0;)
        found = strncmp(entry, key, strlen(key)) == 0 && entry[strlen(key)];
    free(entry);
    fclose(given);
    return found;
}

/*
 * GCC's OpenMP threads spin for milliseconds at each barrier. If other work holds one of their cores, that
 * makes a small run tens of times slower. The runtime reads its spin limit from the environment when the
 * program loads, so the program sets a lower limit and executes itself again.
 */
static void shorten_spinning(int argc, char **argv)
{
    const char *threads = getenv("OMP_NUM_THREADS");
    if (argc < 3 || strcmp(argv[1], "mesh") == 0 || (threads && strcmp(threads, "1") == 0) ||
        getenv("GOMP_SPINCOUNT") || getenv("OMP_WAIT_POLICY") || getenv("OMP_PROC_BIND") ||
        getenv("OMP_PLACES") || getenv("GOMP_CPU_AFFINITY"))
        return; /* bound threads have cores of their own, and this one is already confined to its place */
    char program[PATH_MAX] = {0};
    /* If the dynamic loader was run by name, AT_BASE is 0 and the link names the loader. */
    if (getauxval(AT_BASE) != 0 && !is_under_a_tool() &&
        readlink("/proc/self/exe", program, sizeof program - 1) > 0 &&
        setenv("GOMP_SPINCOUNT", "2000", 0) == 0)
        execv(program, argv);
}

void runtime_prepare(int argc, char **argv)
{
    shorten_spinning(argc, argv);
    spare_lone_rank_the_network();
    signal(SIGXFSZ, SIG_IGN); /* a write beyond `ulimit -f` then fails with a message */
}

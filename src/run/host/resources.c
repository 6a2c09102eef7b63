#include "run/host/resources.h"

#include "base/log.h"
#include "base/system.h"
#include "run/host/cgroup.h"

#include <omp.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

/* A rank's part of what is free on its node, on top of what it holds already. */
static double memory_of_rank(MPI_Comm node, double group_allows)
{
    int neighbours;
    MPI_Comm_size(node, &neighbours);
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    const double unused = 1024 * em_system_number("/proc", "meminfo", "MemAvailable:", installed / 1024);
    return fmin(unused / neighbours, group_allows) +
           1024 * em_system_number("/proc/self", "status", "RssAnon:", 0) +
           1024 * em_system_number("/proc/self", "status", "RssShmem:", 0) / neighbours;
}

/* With OMP_PROC_BIND the main thread's mask holds only its own place, so all OpenMP places are added. */
static void find_processors(int allowed[CPU_SETSIZE])
{
    cpu_set_t set;
    const bool known = sched_getaffinity(0, sizeof set, &set) == 0;
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
        allowed[cpu] = known ? CPU_ISSET(cpu, &set) != 0 : cpu < omp_get_num_procs();
    for (int place = 0; place < omp_get_num_places(); place++) {
        int members[CPU_SETSIZE];
        const int count = omp_get_place_num_procs(place);
        if (count > CPU_SETSIZE)
            continue;
        omp_get_place_proc_ids(place, members);
        for (int k = 0; k < count; k++)
            allowed[members[k] % CPU_SETSIZE] = 1;
    }
}

/* The processors that this rank is bound to, and its share of them beside the other ranks that are. */
static void count_processors(MPI_Comm node, double *bound, double *share)
{
    int allowed[CPU_SETSIZE], users[CPU_SETSIZE];
    find_processors(allowed);
    MPI_Allreduce(allowed, users, CPU_SETSIZE, MPI_INT, MPI_SUM, node);
    *bound = *share = 0;
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
        if (allowed[cpu]) {
            *bound += 1;
            *share += 1.0 / users[cpu];
        }
}

em_resources em_resources_find(MPI_Comm comm, double bytes)
{
    enum { MEMORY, BOUND, SHARE, QUOTA, ASKED, NEIGHBOURS, FIGURES };
    double least[FIGURES];
    MPI_Comm node;
    MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    const em_cgroup_share group = em_cgroup_find_share(node, "/proc/self/cgroup", "/sys/fs/cgroup");
    least[MEMORY] = bytes > 0 ? bytes : memory_of_rank(node, group.bytes);
    least[QUOTA] = group.cores;
    count_processors(node, &least[BOUND], &least[SHARE]);
    int neighbours;
    MPI_Comm_size(node, &neighbours);
    least[NEIGHBOURS] = neighbours;
    MPI_Comm_free(&node);
    const int share = em_max(1, (int)(fmin(least[SHARE], least[QUOTA]) + 1e-6));
    const char *setting = getenv("OMP_NUM_THREADS");
    least[ASKED] = setting && *setting ? omp_get_max_threads() : em_min(omp_get_max_threads(), share);
    MPI_Allreduce(MPI_IN_PLACE, least, FIGURES, MPI_DOUBLE, MPI_MIN, comm);

    em_resources found = {.threads = (int)least[ASKED],
                          .bytes_per_rank = least[MEMORY],
                          .ranks_per_node = (int)least[NEIGHBOURS]};
    MPI_Comm_size(comm, &found.ranks);
    if (found.threads > least[BOUND])
        em_warn("a rank has %d threads but is bound to %.0f core%s; lower OMP_NUM_THREADS, or use "
                "mpirun --map-by slot:PE=%d or srun --cpus-per-task=%d",
                found.threads, least[BOUND], least[BOUND] > 1 ? "s" : "", found.threads, found.threads);
    else if (found.threads > least[SHARE] + 1e-6)
        em_warn("the ranks on a node have more threads in all than it has cores for them, which is slow");
    else if (found.threads > least[QUOTA] + 1e-6)
        em_warn(
            "a rank has %d thread%s but its control group allows it the time of %.3g cores, which is slow",
            found.threads, found.threads > 1 ? "s" : "", least[QUOTA]);
    return found;
}

/* The limits of control groups, read from folders laid out as the kernel's two versions lay them out. */
#include "run/host/cgroup.h"
#include "support/check.h"

#include <ftw.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int rank, ranks;

/* Every rank writes the file, after making the folders on its path. */
static void put(const char *name, const char *text)
{
    char path[200];
    snprintf(path, sizeof path, "%s", name);
    for (char *slash = path; (slash = strchr(slash, '/')); *slash++ = '/') {
        *slash = '\0';
        mkdir(path, 0700);
    }
    FILE *file = fopen(path, "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static void expect(const char *membership, const char *mount, double bytes, double cores)
{
    char name[32];
    snprintf(name, sizeof name, "membership%d", rank);
    put(name, membership);
    MPI_Barrier(MPI_COMM_WORLD);
    const em_cgroup_share share = em_cgroup_find_share(MPI_COMM_WORLD, name, mount);
    CHECK_THAT(share.bytes == bytes && share.cores == cores, "%g bytes and %g cores, not %g and %g, for %s",
               share.bytes, share.cores, bytes, cores, membership);
    MPI_Barrier(MPI_COMM_WORLD);
}

static void check_second_version(void)
{
    put("two/job/step/cpu.max", "max 100000\n");
    put("two/job/step/memory.max", "max\n");
    put("two/job/step/memory.high", "max\n");
    expect("0::/job/step\n", "two", INFINITY, INFINITY);
    put("two/job/memory.max", "9000000000\n");
    put("two/job/memory.stat", "anon 3000000000\nfile 5000000000\nanon_thp 7\n");
    put("two/job/cpu.max", "300000 50000\n");
    expect("0::/job/step\n", "two", 6e9 / ranks, 6.0 / ranks);
    put("two/job/memory.high", "6000000000\n");
    put("two/job/step/cpu.max", "150000 100000\n");
    expect("0::/job/step\n", "two", 3e9 / ranks, 1.5 / ranks);

    /* A rank with a group of its own has that group's limits to itself, and shares those above. */
    put("two/job/first/memory.high", "600000000\n");
    put("two/job/first/cpu.max", "400000 100000\n");
    if (rank == 0)
        expect("0::/job/first\n", "two", 6e8, fmin(4, 6.0 / ranks));
    else
        expect("0::/job/step\n", "two", 3e9 / ranks, 1.5 / (ranks - 1));

    /* A container has its own group at the top. */
    expect("0::/\n", "two/job", 3e9 / ranks, 6.0 / ranks);
}

static void check_first_version(void)
{
    const char *membership = "5:cpuset:/other\n4:memory:/job\n3:cpuacct,cpu:/job\n1:name=systemd:/\n0::/\n";
    put("one/cpu/job/cpu.cfs_quota_us", "-1\n");
    put("one/cpu/job/cpu.cfs_period_us", "100000\n");
    put("one/cpu/other/cpu.cfs_quota_us", "1000\n");
    put("one/cpu/other/cpu.cfs_period_us", "100000\n");
    put("one/memory/job/memory.limit_in_bytes", "9000000000\n");
    put("one/memory/job/memory.stat", "rss 5\ntotal_rss 6000000000\ntotal_rss_huge 7\n");
    expect(membership, "one", 3e9 / ranks, INFINITY);
    put("one/cpu/job/cpu.cfs_quota_us", "600000\n");
    expect(membership, "one", 3e9 / ranks, 6.0 / ranks);

    /* A container sees the host's name for its group, and the group's files at the top. */
    put("one/cpu/cpu.cfs_quota_us", "300000\n");
    put("one/cpu/cpu.cfs_period_us", "100000\n");
    expect("2:cpu,cpuacct:/docker/a:b\n", "one", INFINITY, 3.0 / ranks);
    expect("\nnonsense\n7:cpu\n", "one", INFINITY, INFINITY);
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    return remove(path);
}

int main(int argc, char **argv)
{
    char folder[] = "cgroup-XXXXXX";
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    CHECK(rank != 0 || mkdtemp(folder));
    MPI_Bcast(folder, sizeof folder, MPI_CHAR, 0, MPI_COMM_WORLD);
    CHECK(chdir(folder) == 0);
    check_second_version();
    check_first_version();
    CHECK(chdir("..") == 0);
    CHECK(rank != 0 || nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0);
    MPI_Finalize();
    return 0;
}

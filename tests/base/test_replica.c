/* Rank 0's arrays reach all ranks, which share the large ones if they may and copy them if not. */
#include "base/ranks/replica.h"
#include "support/check.h"

#include <string.h>
#include <sys/resource.h>

/* Whether /proc lists the address in a shared, read-only mapping. */
static bool is_shared(const void *address)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    CHECK(maps);
    bool shared = false;
    for (char line[4096]; fgets(line, sizeof line, maps);) {
        char *rest;
        const uintptr_t first = strtoull(line, &rest, 16), end = strtoull(rest + 1, &rest, 16);
        shared |= first <= (uintptr_t)address && (uintptr_t)address < end && strncmp(rest, " r--s", 5) == 0;
    }
    fclose(maps);
    return shared;
}

static void check_array(const em_replicator *to, int count, bool shared)
{
    em_pool pool = {0};
    int *values = &count; /* to be ignored */
    if (to->rank == 0)
        CHECK_OK(EM_ALLOC(&pool, values, count));
    for (int i = 0; to->rank == 0 && i < count; i++)
        values[i] = 7 * i + 1;
    CHECK_OK(EM_REPLICATE(to, &pool, values));
    for (int i = 0; i < count; i++)
        CHECK(values[i] == 7 * i + 1);
    CHECK(is_shared(values) == shared);
    em_pool_release(&pool, values);
    CHECK(pool.bytes == 0);
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    em_replicator to = em_replicator_open(MPI_COMM_WORLD);
    check_array(&to, 0, false);
    check_array(&to, 100, false);
    check_array(&to, 1000003, to.ranks > 1);

    em_pool pool = {0};
    int *none = to.rank == 0 ? NULL : &argc;
    CHECK_OK(EM_REPLICATE(&to, &pool, none));
    CHECK(!none);

    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_FSIZE, &limit) == 0);
    CHECK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000000, limit.rlim_max}) == 0);
    check_array(&to, 1000003, false);
    CHECK(setrlimit(RLIMIT_FSIZE, &limit) == 0);
    em_replicator_close(&to);
    MPI_Finalize();
    return 0;
}

/* Shares reach the file and come back through one, some or all ranks, and one writer's failure reaches all.
 */
#include "base/share.h"
#include "store/h5/file.h"
#include "store/h5/shares.h"
#include "support/check.h"

#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { ROWS = 3, WIDTH = 2 };
static char path[64];
static int rank, ranks;

static int define(em_h5 *file, const void *box)
{
    return em_h5_define(file, "/table", EM_H5_FLOAT, *(const em_h5_box *)box, "1", NULL);
}

static float value_at(em_share share, int index)
{
    const int row = index / (share.count * WIDTH), entry = index % (share.count * WIDTH);
    return (float)(row + ROWS * (share.first * WIDTH + entry));
}

static int write_table(em_h5_shares all, const float *own, bool last_rank_fails)
{
    em_h5 file;
    struct rlimit limit;
    CHECK_OK(em_h5_draft(MPI_COMM_WORLD, path, "table", 1, 1e5, define, &all.box, &file));
    CHECK(getrlimit(RLIMIT_FSIZE, &limit) == 0);
    if (last_rank_fails && rank == ranks - 1)
        CHECK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){100000, limit.rlim_max}) == 0);
    const int status = em_h5_write_shares(&file, "/table", all, own);
    CHECK(setrlimit(RLIMIT_FSIZE, &limit) == 0);
    return em_h5_publish(MPI_COMM_WORLD, &file, path, status);
}

static void check_table(em_global columns, bool all_write)
{
    const em_h5_shares all = {{.rank = 3, .count = {ROWS, columns, WIDTH}}, 1};
    const em_share share = em_share_of(MPI_COMM_WORLD, columns);
    const int count = ROWS * share.count * WIDTH;
    em_pool pool = {0};
    float *own, *back, *whole;
    CHECK_OK(EM_ALLOC(&pool, own, count));
    CHECK_OK(EM_ALLOC(&pool, back, count));
    CHECK_OK(EM_ALLOC(&pool, whole, ROWS * columns * WIDTH));
    for (int i = 0; i < count; i++)
        own[i] = value_at(share, i);
    CHECK_OK(write_table(all, own, false));
    if (all_write)
        CHECK(write_table(all, back, true) == ECHOMOT_ERR_IO && strstr(em_error_message(), "cannot write"));

    em_h5 file;
    CHECK_OK(em_h5_open_on_root(MPI_COMM_WORLD, path, "table", 1, &file));
    CHECK_OK(em_h5_read_shares(&file, "/table", all, back));
    for (int i = 0; i < count; i++)
        CHECK(back[i] == own[i]);
    CHECK_OK(em_h5_open_here(&file));
    CHECK_OK(em_h5_read(&file, "/table", EM_H5_FLOAT, all.box, whole));
    for (int i = 0; i < ROWS * columns * WIDTH; i++)
        CHECK(whole[i] == value_at((em_share){0, columns}, i));
    em_h5_close(&file);
    em_pool_free(&pool);
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    signal(SIGXFSZ, SIG_IGN);
    snprintf(path, sizeof path, "shares_on_%d.h5", ranks);
    check_table(2, false); /* which leaves ranks without a share */
    check_table(1001, false);
    check_table(300007, false);
    check_table(700001, true);
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank == 0)
        unlink(path);
    MPI_Finalize();
    return 0;
}

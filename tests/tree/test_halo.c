#include "support/bodies.h"
#include "tree/halo.h"

enum { ITEMS = 60, WIDTH = 3, PLANES = 2, MOST_RANKS = 8 };

static bool lists(int rank, int item, int trial)
{
    return rank != 2 && noise(rank, item, trial) > 0.9 - 0.4 * trial;
}

static void exchange(int rank, int ranks, int trial)
{
    em_global start[MOST_RANKS + 1], needed[ITEMS];
    for (int r = 0; r <= ranks; r++)
        start[r] = r == 1 && ranks > 2 ? 0 : ITEMS * r / ranks;
    em_local count = 0;
    for (int item = 0; item < ITEMS; item++)
        if (lists(rank, item, trial))
            needed[count++] = item;
    em_pool pool = {0};
    em_phase_cost cost = {0};
    em_halo *halo;
    CHECK_OK(em_halo_create(MPI_COMM_WORLD, start, needed, count, WIDTH * PLANES, &cost, &pool, &halo));
    float owned[PLANES][ITEMS * WIDTH], listed[PLANES][ITEMS * WIDTH];
    const int floats = (start[rank + 1] - start[rank]) * WIDTH;
    for (int p = 0; p < PLANES; p++)
        for (int i = 0; i < floats; i++)
            owned[p][i] = (float)(1000 * p + start[rank] * WIDTH + i);
    const em_halo_view owners = {(float *[]){owned[0], owned[1]}, PLANES, WIDTH};
    const em_halo_view list = {(float *[]){listed[0], listed[1]}, PLANES, WIDTH};
    em_halo_fetch_begin(halo, owners, list);
    em_halo_end(halo);
    for (int p = 0; p < PLANES; p++)
        for (int i = 0; i < count * WIDTH; i++)
            CHECK((int)listed[p][i] == 1000 * p + needed[i / WIDTH] * WIDTH + i % WIDTH);
    em_halo_add_begin(halo, list, owners);
    em_halo_end(halo);
    for (int i = 0; i < floats; i++) {
        int copies = 1;
        for (int r = 0; r < ranks; r++)
            copies += lists(r, start[rank] + i / WIDTH, trial);
        CHECK((int)owned[1][i] == copies * (1000 + start[rank] * WIDTH + i));
    }
    em_pool_free(&pool);
}

int main(int argc, char **argv)
{
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    for (int trial = 0; trial < 6; trial++)
        exchange(rank, ranks, trial);
    return MPI_Finalize();
}

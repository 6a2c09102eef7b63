/*
 * The restricted additive Schwarz preconditioner against its definition, for every instruction set, and with
 * parts and ranks that own no rows.
 */
#include "base/cpu.h"
#include "solve/dense.h"
#include "solve/schwarz.h"

enum { ROWS = 45, MOST_PARTS = 4 };

/* Lists rows [first, end) and all their columns, ascending, and gives their number. */
static int overlap(const dense *a, int first, int end, em_global *listed)
{
    int count = 0;
    for (int j = 0; j < a->rows; j++) {
        bool used = false;
        for (int i = first; i < end; i++)
            used |= a->at[i][j] != 0;
        if (used)
            listed[count++] = j;
    }
    return count;
}

static double *gather(const double *x, int waves, const em_global *listed, int count, em_pool *pool)
{
    double *part;
    CHECK_OK(EM_ALLOC(pool, part, count * waves));
    for (int at = 0; at < count * waves; at++)
        part[at] = x[listed[at / waves] * waves + at % waves];
    return part;
}

/* A part solves on its overlap, by ILU(0), and keeps its own rows of that. `found` starts at row `first`. */
static void check_part(const dense *a, int first, int end, int waves, const double *x, const double *found,
                       em_pool *pool)
{
    em_global listed[ROWS];
    dense block = {.rows = overlap(a, first, end, listed)};
    for (int i = 0; i < block.rows; i++)
        for (int j = 0; j < block.rows; j++)
            block.at[i][j] = a->at[listed[i]][listed[j]];
    const dense lu = plain_ilu(block);
    double *expected = gather(x, waves, listed, block.rows, pool);
    plain_substitute(&lu, waves, expected);
    for (int i = 0; i < block.rows; i++)
        for (int w = 0; w < waves && listed[i] >= first && listed[i] < end; w++)
            CHECK_BELOW(fabs(found[(listed[i] - first) * waves + w] - expected[i * waves + w]), 1e-6);
}

static em_schwarz *create(const dense *a, int first, int end, const em_z1_layout *layout, em_pool *pool)
{
    const compressed c = compress(a, first, end);
    em_z1_rows rows = {.rows = end - first};
    CHECK_OK(EM_ALLOC(pool, rows.start, rows.rows + 1));
    CHECK_OK(EM_ALLOC(pool, rows.column, c.start[rows.rows]));
    for (int i = 0; i <= rows.rows; i++)
        rows.start[i] = (size_t)c.start[i];
    for (PetscInt e = 0; e < c.start[rows.rows]; e++)
        rows.column[e] = (em_global)c.column[e];
    Mat matrix;
    em_schwarz *schwarz;
    CHECK(MatCreateMPIAIJWithArrays(MPI_COMM_WORLD, rows.rows, rows.rows, ROWS, ROWS, c.start, c.column,
                                    c.value, &matrix) == 0);
    CHECK_OK(em_schwarz_create(matrix, &rows, layout, &schwarz));
    CHECK(MatDestroy(&matrix) == 0);
    return schwarz;
}

/* This rank has rows [first, end). Of four parts, the first is empty if they are fewer than 16. */
static void check(int first, int end, int parts, int waves, uint64_t *seed)
{
    em_pool pool = {0};
    const dense a = random_matrix(seed, ROWS, 9, 0.25);
    const double *x = random_vector(seed, ROWS * waves, &pool);
    double *found = random_vector(seed, ROWS * waves, &pool);
    em_local start[MOST_PARTS + 1];
    em_global columns[ROWS];
    for (int i = 0; i <= parts; i++)
        start[i] = (end - first) * i * i / (parts * parts);
    const em_z1_layout layout = {.offset = first,
                                 .parts = parts,
                                 .waves = waves,
                                 .start = start,
                                 .columns = columns,
                                 .column_count = overlap(&a, first, end, columns)};
    em_schwarz *schwarz = create(&a, first, end, &layout, &pool);
    em_schwarz_apply(schwarz, gather(x, waves, columns, layout.column_count, &pool), found);
    for (int i = 0; i < parts; i++)
        check_part(&a, first + start[i], first + start[i + 1], waves, x, found + start[i] * waves, &pool);
    em_schwarz_destroy(&schwarz);
    em_pool_free(&pool);
}

/* On three ranks or more, rank 1 has no rows. */
static int first_row(int rank, int ranks)
{
    return ROWS * (ranks >= 3 && rank == 2 ? 1 : rank) / ranks;
}

int main(int argc, char **argv)
{
    int rank, ranks;
    CHECK(PetscInitialize(&argc, &argv, NULL, NULL) == 0);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const em_isa widest = em_cpu_isa();
    uint64_t seed = 3;
    for (em_isa isa = EM_ISA_PORTABLE; isa <= widest; isa++) {
        CHECK(setenv("ECHOMOT_SIMD", em_isa_name(isa), 1) == 0 && em_cpu_isa() == isa);
        for (int parts = 1; parts <= MOST_PARTS; parts++)
            for (int waves = 1; waves <= 11; waves += 5)
                check(first_row(rank, ranks), first_row(rank + 1, ranks), parts, waves, &seed);
    }
    return PetscFinalize();
}

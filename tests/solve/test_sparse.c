/* The sparse product against plain loops, for every instruction set and every remainder of waves. */
#include "solve/dense.h"
#include "solve/sparse.h"

#include <string.h>

static em_sparse grouped(const dense *a, em_pool *pool)
{
    const compressed c = compress(a, 0, a->rows);
    em_csr csr = {.rows = a->rows, .columns = a->rows};
    CHECK_OK(EM_ALLOC(pool, csr.start, a->rows + 1));
    CHECK_OK(EM_ALLOC(pool, csr.column, c.start[a->rows]));
    CHECK_OK(EM_ALLOC(pool, csr.value, c.start[a->rows]));
    for (int i = 0; i <= a->rows; i++)
        csr.start[i] = (size_t)c.start[i];
    for (PetscInt e = 0; e < c.start[a->rows]; e++)
        csr.column[e] = (em_local)c.column[e], csr.value[e] = (float)c.value[e];
    em_sparse sparse;
    CHECK_OK(em_sparse_create(&csr, pool, &sparse));
    return sparse;
}

/* Groups [first, end) are overwritten whatever they held, and the others are left alone. */
static void check_product(em_isa isa, const dense *a, int first, int end, int waves, uint64_t *seed)
{
    em_pool pool = {0};
    const em_sparse sparse = grouped(a, &pool);
    const double *x = random_vector(seed, a->rows * waves, &pool);
    double *y = random_vector(seed, a->rows * waves, &pool);
    for (int at = 0; at < a->rows * waves; at++)
        y[at] = NAN;
    EM_ISA_PICK(em_sparse_kernel, isa)->multiply(&sparse, first, end, waves, x, y);
    for (int row = 0; row < a->rows; row++)
        for (int wave = 0; wave < waves; wave++)
            if (row / EM_GROUP_ROWS >= first && row / EM_GROUP_ROWS < end)
                CHECK_BELOW(fabs(y[row * waves + wave] - plain_product(a, x, waves, row, wave)), 1e-13);
            else
                CHECK(isnan(y[row * waves + wave]));
    em_pool_free(&pool);
}

int main(void)
{
    for (em_isa isa = EM_ISA_PORTABLE; isa <= em_cpu_isa(); isa++) {
        uint64_t seed = 1;
        for (int rows = 1; rows <= MOST_ROWS; rows += 9)
            for (int waves = 1; waves <= 19; waves++) {
                dense a = random_matrix(&seed, rows, rows, 0.3);
                const int groups = em_divide_up(rows, EM_GROUP_ROWS);
                check_product(isa, &a, 0, groups, waves, &seed);
                memset(a.at[rows / 2], 0, sizeof a.at[0]);
                check_product(isa, &a, groups / 3, groups - groups / 3, waves, &seed);
                check_product(isa, &a, groups / 2, groups / 2, waves, &seed);
            }
    }
    return 0;
}

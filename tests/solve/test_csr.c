/* The sparse product against plain loops, for every instruction set and every remainder of waves. */
#include "solve/csr.h"
#include "solve/dense.h"

#include <string.h>

static em_csr padded(const dense *a, em_pool *pool)
{
    const compressed c = compress(a, 0, a->rows);
    em_csr csr = {.rows = a->rows};
    CHECK_OK(EM_ALLOC(pool, csr.start, a->rows + 1));
    CHECK_OK(EM_ALLOC(pool, csr.column, a->rows * (a->rows + EM_ROW_PADDING)));
    CHECK_OK(EM_ALLOC(pool, csr.value, a->rows * (a->rows + EM_ROW_PADDING)));
    for (int i = 0; i < a->rows; i++) {
        size_t used = csr.start[i];
        for (PetscInt e = c.start[i]; e < c.start[i + 1]; e++, used++) {
            csr.column[used] = (em_local)c.column[e];
            csr.value[used] = (float)c.value[e];
        }
        csr.start[i + 1] = (size_t)em_round_up((int)used, EM_ROW_PADDING);
    }
    return csr;
}

/* Rows [first, end) are overwritten whatever they held, and the others are left alone. */
static void check_product(em_isa isa, const dense *a, int first, int end, int waves, uint64_t *seed)
{
    em_pool pool = {0};
    const em_csr csr = padded(a, &pool);
    const double *x = random_vector(seed, a->rows * waves, &pool);
    double *y = random_vector(seed, a->rows * waves, &pool);
    for (int at = 0; at < a->rows * waves; at++)
        y[at] = NAN;
    EM_ISA_PICK(em_csr_kernel, isa)->multiply(&csr, first, end, waves, x, y);
    for (int row = 0; row < a->rows; row++)
        for (int wave = 0; wave < waves; wave++)
            if (row >= first && row < end)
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
                check_product(isa, &a, 0, rows, waves, &seed);
                memset(a.at[rows / 2], 0, sizeof a.at[0]);
                check_product(isa, &a, rows / 3, rows - rows / 4, waves, &seed);
                check_product(isa, &a, rows / 2, rows / 2, waves, &seed);
            }
    }
    return 0;
}

/* The incomplete factors, applied with every instruction set, against elimination on a full matrix. */
#include "solve/dense.h"
#include "solve/ilu.h"

#include <string.h>

static const double ROUNDING = 1e-6; /* the factors are kept in single precision */

static em_sparse factor(const dense *a, em_pool *pool)
{
    compressed c = compress(a, 0, a->rows);
    em_sparse ilu;
    CHECK_OK(em_ilu_factor(a->rows, c.start, c.column, c.value, pool, &ilu));
    return ilu;
}

static double *applied(em_isa isa, const dense *a, int waves, const double *right, em_pool *pool)
{
    const em_sparse ilu = factor(a, pool);
    double *x;
    CHECK_OK(EM_ALLOC(pool, x, em_round_up(a->rows, EM_GROUP_ROWS) * waves));
    memcpy(x, right, (size_t)(a->rows * waves) * sizeof *x);
    EM_ISA_PICK(em_sparse_kernel, isa)->substitute(&ilu, waves, x);
    return x;
}

static void check_against_plain(em_isa isa, int rows, int waves, uint64_t *seed, em_pool *pool)
{
    const dense a = random_matrix(seed, rows, rows, 0.2), lu = plain_ilu(a);
    double *expected = random_vector(seed, rows * waves, pool);
    const double *found = applied(isa, &a, waves, expected, pool);
    plain_substitute(&lu, waves, expected);
    for (int at = 0; at < rows * waves; at++)
        CHECK_BELOW(fabs(found[at] - expected[at]), ROUNDING);
}

/* A full band has no fill, so its incomplete factors solve it. */
static void check_band_is_solved(em_isa isa, int rows, int waves, uint64_t *seed, em_pool *pool)
{
    const dense a = random_matrix(seed, rows, 1 + waves % 6, 1);
    const double *right = random_vector(seed, rows * waves, pool), *x = applied(isa, &a, waves, right, pool);
    for (int at = 0; at < rows * waves; at++)
        CHECK_BELOW(fabs(plain_product(&a, x, waves, at / waves, at % waves) - right[at]), ROUNDING);
}

static void check_negligible_entries_are_dropped(em_pool *pool)
{
    dense a = {.rows = 2 * EM_GROUP_ROWS};
    for (int i = 0; i < a.rows; i++)
        a.at[i][i] = 2;
    a.at[0][20] = a.at[20][0] = 1e-6, a.at[21][1] = 0.1;
    const em_sparse ilu = factor(&a, pool);
    CHECK(ilu.vector_start[ilu.rows / EM_GROUP_ROWS] == 2 * (size_t)a.rows + 1);
}

/* The second pivot is 0 and is taken as 1, which makes these the factors of {{1, 2}, {2, 5}}. */
static void check_zero_pivot_is_replaced(em_pool *pool)
{
    const double *x = applied(EM_ISA_PORTABLE, &(dense){2, {{1, 2}, {2, 4}}}, 1, (double[]){5, 12}, pool);
    CHECK_BELOW(fabs(x[0] - 1) + fabs(x[1] - 2), ROUNDING);
}

/* The second pivot would be -0.1. Of the shifts that are tried, 1.6% is the first to make it positive. */
static void check_negative_pivot_is_shifted_away(em_pool *pool)
{
    const double right[] = {1.016 + 2 * 2, 2 + 2 * 3.9 * 1.016};
    const double *x = applied(EM_ISA_PORTABLE, &(dense){2, {{1, 2}, {2, 3.9}}}, 1, right, pool);
    CHECK_BELOW(fabs(x[0] - 1) + fabs(x[1] - 2), 1e-3);
}

int main(void)
{
    em_pool pool = {0};
    for (em_isa isa = EM_ISA_PORTABLE; isa <= em_cpu_isa(); isa++) {
        uint64_t seed = 2;
        for (int rows = 1; rows <= MOST_ROWS; rows += 9)
            for (int waves = 1; waves <= 19; waves++) {
                check_against_plain(isa, rows, waves, &seed, &pool);
                check_band_is_solved(isa, rows, waves, &seed, &pool);
            }
    }
    check_negligible_entries_are_dropped(&pool);
    check_zero_pivot_is_replaced(&pool);
    check_negative_pivot_is_shifted_away(&pool);
    em_pool_free(&pool);
    return 0;
}

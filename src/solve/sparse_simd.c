#include "near/unpack.h"
#include "solve/sparse.h"

/* A group's sums for one wave fill PARTS registers. AHEAD is the prefetch distance, in values. */
enum { PARTS = EM_GROUP_ROWS / DOUBLES, AHEAD = 1024 };
enum { MOST_POWER = VECTOR_REGISTERS == 32 ? 3 : 1, MOST_WAVES = 1 << MOST_POWER };

KERNEL const float *add_vector(unsigned marks, const float *value, const double *x, int waves,
                               vdouble (*sum)[PARTS])
{
    vfloat narrow[ROW_VECTORS];
    value = unpack(marks, value, narrow);
    UNROLL
    for (int i = 0; i < ROW_VECTORS; i++) {
        vdouble wide[2];
        widen(narrow[i], wide);
        UNROLL
        for (int w = 0; w < waves; w++)
            sum[w][2 * i] += wide[0] * x[w], sum[w][2 * i + 1] += wide[1] * x[w];
    }
    return value;
}

/* Puts so many rows of a group's product into y, or subtracts them from it. Rows are `stride` apart. */
KERNEL void apply_waves(const em_sparse *a, em_local group, int waves, size_t stride, const double *x,
                        bool subtracts, int rows, double *y)
{
    /* One wave uses two sets of sums, to hide the latency of the additions. */
    const bool doubled = waves == 1 && PARTS < 8;
    vdouble sum[MOST_WAVES][PARTS];
    UNROLL
    for (int i = 0; i < (waves + doubled) * PARTS; i++)
        sum[i / PARTS][i % PARTS] = (vdouble){0};
    const float *value = a->value + a->value_start[group];
    const size_t end = a->vector_start[group + 1];
    size_t v = a->vector_start[group];
    for (; v + 1 < end; v += 2) {
        __builtin_prefetch(value + AHEAD, 0, 2);
        value = add_vector(a->marks[v], value, x + (size_t)a->column[v] * stride, waves, sum);
        value =
            add_vector(a->marks[v + 1], value, x + (size_t)a->column[v + 1] * stride, waves, sum + doubled);
    }
    if (v < end)
        add_vector(a->marks[v], value, x + (size_t)a->column[v] * stride, waves, sum);
    double total[MOST_WAVES][EM_GROUP_ROWS];
    UNROLL
    for (int i = 0; i < waves * PARTS; i++)
        vdouble_store(total[i / PARTS] + i % PARTS * DOUBLES,
                      doubled ? sum[0][i] + sum[1][i] : sum[i / PARTS][i % PARTS]);
    for (int row = 0; row < rows; row++, y += stride) {
        UNROLL
        for (int w = 0; w < waves; w++)
            y[w] = subtracts ? y[w] - total[w][row] : total[w][row];
    }
}

/* The same for any number of waves. */
static void apply_any(const em_sparse *a, em_local group, int waves, const double *x, bool subtracts,
                      int rows, double *y)
{
    int done = 0;
    UNROLL
    for (int power = MOST_POWER; power >= 0; power--)
        for (; waves - done >= 1 << power; done += 1 << power)
            apply_waves(a, group, 1 << power, (size_t)waves, x + done, subtracts, rows, y + done);
}

KERNEL void apply(const em_sparse *a, em_local group, int waves, const double *x, bool subtracts, int rows,
                  double *y)
{
    if (waves == 1 && rows == EM_GROUP_ROWS)
        apply_waves(a, group, 1, 1, x, subtracts, EM_GROUP_ROWS, y);
    else
        apply_any(a, group, waves, x, subtracts, rows, y);
}

static void multiply(const em_sparse *a, em_local first, em_local end, int waves, const double *x, double *y)
{
    for (em_local group = first; group < end; group++)
        apply(a, group, waves, x, false, em_min(EM_GROUP_ROWS, a->rows - group * EM_GROUP_ROWS),
              y + (size_t)group * EM_GROUP_ROWS * (size_t)waves);
}

static void substitute(const em_sparse *factors, int waves, double *x)
{
    const em_local groups = factors->rows / (4 * EM_GROUP_ROWS);
    for (em_local i = 0; i < 2 * groups; i++) {
        double *own = x + (size_t)(i < groups ? i : 2 * groups - 1 - i) * EM_GROUP_ROWS * (size_t)waves;
        apply(factors, 2 * i, waves, x, true, EM_GROUP_ROWS, own);
        apply(factors, 2 * i + 1, waves, x, false, EM_GROUP_ROWS, own);
    }
}

const em_sparse_kernels EM_ISA_NAME(em_sparse_kernel) = {multiply, substitute};

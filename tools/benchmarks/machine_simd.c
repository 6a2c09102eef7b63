#include "base/simd.h"
#include "machine.h"

enum { CHAINS = 12 };

static float multiply_add(double count, float factor)
{
    vfloat sum[CHAINS], total = {0};
    UNROLL
    for (int i = 0; i < CHAINS; i++)
        sum[i] = total + (float)i;
    for (int64_t left = (int64_t)count / CHAINS / FLOATS; left > 0; left--) {
        UNROLL
        for (int i = 0; i < CHAINS; i++)
            sum[i] = sum[i] * factor + 1;
    }
    UNROLL
    for (int i = 0; i < CHAINS; i++)
        total += sum[i];
    return total[0] + total[FLOATS - 1];
}

static float read_all(const float *values, size_t count)
{
    vfloat sum[4] = {{0}};
    for (const float *end = values + count; values < end; values += 4 * FLOATS) {
        UNROLL
        for (int i = 0; i < 4; i++)
            sum[i] += vfloat_load(values + i * FLOATS);
    }
    const vfloat total = sum[0] + sum[1] + sum[2] + sum[3];
    return total[0] + total[FLOATS - 1];
}

const limit_loops EM_ISA_NAME(limits) = {multiply_add, read_all};

/* The inner loop of the near field: a block's sparse product with the past currents. */
#include "near/bands.h"
#include "near/unpack.h"

/* The prefetch distance, in values. */
enum { AHEAD = 1536 };

/* The shortest lags have the largest entries, and nearly all of the rounding. */
enum { MOST_DOUBLE_SPAN = 4 };

static void gather(const em_band_block *block, const float *const *past, float *restrict gathered)
{
    for (em_local c = 0; c < block->chunks; c++) {
        const em_band_chunk chunk = block->chunk[c];
        const float *const *plane = past + chunk.oldest;
        for (int i = 0; i < chunk.count; i++, gathered += EM_CHUNK) {
            UNROLL
            for (int lane = 0; lane < EM_CHUNK; lane += FLOATS)
                vfloat_store(gathered + lane, vfloat_load(plane[-i] + chunk.first + lane));
        }
    }
}

#ifdef EM_FOR_avx512

KERNEL const float *add_vector(const em_band_vector *vector, const float *value, const float *gathered,
                               int span, vfloat *sum)
{
    unsigned rows = vector->rows;
    const float *current = gathered + vector->offset;
    /* Loads limit this loop: the mask comes from a register, and the currents from one base register. */
    __asm__("" : "+r"(rows), "+r"(current));
    vfloat z;
    value = unpack(rows, value, &z);
    UNROLL
    for (int s = 0; s < span; s++)
        sum[s] += z * current[s * EM_CHUNK];
    return value;
}

KERNEL const float *apply_group(const em_band_vector *vector, const em_band_vector *end, const float *value,
                                const float *gathered, float *const *future, int row, int span)
{
    /*
     * One set of sums, in the columns' order, so that neighbours' charges cancel as they come. Two sets in
     * turn would each grow large, and their rounding would keep loop currents alive.
     */
    vfloat sum[EM_MAX_SPAN];
    UNROLL
    for (int s = 0; s < span; s++)
        sum[s] = (vfloat){0};
    UNROLL
    for (int s = 0; s < span; s++)
        __builtin_prefetch(future[s] + row, 1);
    for (; vector + 1 < end; vector += 2) {
        __builtin_prefetch(value + AHEAD, 0, 2);
        __builtin_prefetch(value + AHEAD + FLOATS, 0, 2);
        value = add_vector(vector, value, gathered, span, sum);
        value = add_vector(vector + 1, value, gathered, span, sum);
    }
    if (vector < end)
        value = add_vector(vector, value, gathered, span, sum);
    UNROLL
    for (int s = 0; s < span; s++)
        vfloat_store(future[s] + row, vfloat_load(future[s] + row) - sum[s]);
    return value;
}

#else

/*
 * Two registers' worth of rows, from register `part` on, for `steps` steps from `first`. The first sweep is
 * given the packed values: it unpacks them into z, and returns their end.
 */
KERNEL const float *sweep(const em_band_vector *vector, int count, const float *value, bool keeps,
                          vfloat (*z)[ROW_VECTORS], const float *gathered, float *const *future, int row,
                          int first, int steps, int part)
{
    vfloat sum[6][2];
    UNROLL
    for (int s = 0; s < steps; s++)
        sum[s][0] = sum[s][1] = (vfloat){0};
    for (int v = 0; v < count; v++) {
        vfloat fresh[ROW_VECTORS];
        const bool unpacks = first == 0 && part == 0;
        if (unpacks) {
            __builtin_prefetch(value + AHEAD, 0, 2);
            value = unpack(vector[v].rows, value, fresh);
            UNROLL
            for (int i = 0; i < ROW_VECTORS; i++)
                if (keeps)
                    z[v][i] = fresh[i];
        }
        const vfloat low = unpacks ? fresh[0] : z[v][part], high = unpacks ? fresh[1] : z[v][part + 1];
        const float *current = gathered + vector[v].offset + first * EM_CHUNK;
        UNROLL
        for (int s = 0; s < steps; s++)
            sum[s][0] += low * current[s * EM_CHUNK], sum[s][1] += high * current[s * EM_CHUNK];
    }
    UNROLL
    for (int s = 0; s < steps; s++) {
        float *to = future[first + s] + row + part * FLOATS;
        vfloat_store(to, vfloat_load(to) - sum[s][0]);
        vfloat_store(to + FLOATS, vfloat_load(to + FLOATS) - sum[s][1]);
    }
    return value;
}

/* With few registers, a stretch of vectors is unpacked once and swept for a few rows and steps at a time. */
KERNEL const float *apply_group(const em_band_vector *vector, const em_band_vector *end, const float *value,
                                const float *gathered, float *const *future, int row, int span)
{
    enum { STRETCH = 128 };
    const int sweeps = em_divide_up(span, 6);
    vfloat z[STRETCH][ROW_VECTORS];
    for (int count; vector < end; vector += count) {
        count = end - vector < STRETCH ? (int)(end - vector) : STRETCH;
        UNROLL
        for (int i = 0; i < sweeps; i++) {
            UNROLL
            for (int part = 0; part < ROW_VECTORS; part += 2)
                value = sweep(vector, count, value, sweeps > 1 || ROW_VECTORS > 2, z, gathered, future, row,
                              i * span / sweeps, (i + 1) * span / sweeps - i * span / sweeps, part);
        }
    }
    return value;
}

#endif

KERNEL const float *apply_in_double(const em_band_vector *vector, const em_band_vector *end,
                                    const float *value, const float *gathered, float *const *future, int row,
                                    int span)
{
    vdouble sum[MOST_DOUBLE_SPAN][2 * ROW_VECTORS];
    UNROLL
    for (int i = 0; i < span * 2 * ROW_VECTORS; i++)
        sum[i / (2 * ROW_VECTORS)][i % (2 * ROW_VECTORS)] = (vdouble){0};
    for (; vector < end; vector++) {
        vfloat z[ROW_VECTORS];
        __builtin_prefetch(value + AHEAD, 0, 2);
        value = unpack(vector->rows, value, z);
        UNROLL
        for (int i = 0; i < ROW_VECTORS; i++) {
            vdouble wide[2];
            widen(z[i], wide);
            UNROLL
            for (int s = 0; s < span; s++) {
                const double current = gathered[vector->offset + s * EM_CHUNK];
                sum[s][2 * i] += wide[0] * current, sum[s][2 * i + 1] += wide[1] * current;
            }
        }
    }
    UNROLL
    for (int s = 0; s < span; s++) {
        double total[EM_GROUP_ROWS];
        UNROLL
        for (int i = 0; i < 2 * ROW_VECTORS; i++)
            vdouble_store(total + i * DOUBLES, sum[s][i]);
        for (int r = 0; r < EM_GROUP_ROWS; r++)
            future[s][row + r] = (float)(future[s][row + r] - total[r]);
    }
    return value;
}

KERNEL void apply(const em_band_block *block, const float *gathered, float *const *future, int span,
                  bool in_double)
{
    const float *value = block->value;
    for (int group = 0, first = 0; group < EM_TILE_GROUPS; first = block->vector_end[group++]) {
        const em_band_vector *vector = block->vector + first, *end = block->vector + block->vector_end[group];
        const int row = group * EM_GROUP_ROWS;
        if (vector < end)
            value = in_double && span <= MOST_DOUBLE_SPAN
                        ? apply_in_double(vector, end, value, gathered, future, row, span)
                        : apply_group(vector, end, value, gathered, future, row, span);
    }
}

KERNEL void product(const em_band_block *block, const float *const *past, float *gathered,
                    float *const *future, bool in_double)
{
    for (int i = 0; i < AHEAD; i += EM_GROUP_ROWS)
        __builtin_prefetch(block->value + i, 0, 2);
    __builtin_prefetch(block->vector);
    gather(block, past, gathered);
    UNROLL
    for (int c = 0; c < EM_LAG_CLASSES; c++)
        if (block->span == EM_CLASS_SPAN[c])
            apply(block, gathered, future, EM_CLASS_SPAN[c], in_double);
}

void EM_ISA_NAME(em_band_product)(const em_band_block *block, const float *const *past, float *gathered,
                                  float *const *future)
{
    product(block, past, gathered, future, false);
}

void EM_ISA_NAME(em_band_product_in_double)(const em_band_block *block, const float *const *past,
                                            float *gathered, float *const *future)
{
    product(block, past, gathered, future, true);
}

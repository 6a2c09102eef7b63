#include "march/norm.h"

#include "base/hash.h"

/* What the triangle at `place` adds to <f, f> of a row. */
static float half_of(const em_rows *rows, em_global row, em_global place)
{
    const em_surface *surface = rows->tree->surface;
    const em_triangle shape = em_surface_triangle(surface, rows->tree->triangle[place]);
    int slot = 0;
    while (rows->of_triangle[place].row[slot] != row)
        slot++;
    return (float)(surface->length * surface->length * em_half_function_product(&shape, slot / 2, slot / 2));
}

int em_norm_init(em_norm *norm, const em_rows *rows, em_global first, em_global end, bool sketches,
                 em_pool *pool)
{
    *norm = (em_norm){.rows = end - first, .first = first};
    TRY(EM_ALLOC(pool, norm->gram, norm->rows));
    for (em_global row = first; row < end; row++)
        norm->gram[row - first] =
            half_of(rows, row, rows->place[row][0]) + half_of(rows, row, rows->place[row][1]);
    if (sketches)
        TRY(EM_ALLOC(pool, norm->signed_root, norm->rows));
    for (em_global row = first; sketches && row < end; row++)
        norm->signed_root[row - first] =
            (em_hash_number(EM_HASH_START, (uint64_t)row) >> 40 & 1 ? -1.0F : 1.0F) *
            sqrtf(norm->gram[row - first]);
    return ECHOMOT_OK;
}

em_step_norms em_norm_squares(const em_norm *norm, const float *current, const float *previous)
{
    double sum = 0, change = 0;
#pragma omp parallel for simd reduction(+ : sum, change) if (parallel : norm->rows > 20000)
    for (em_local row = 0; row < norm->rows; row++) {
        const double difference = (double)current[row] - previous[row];
        sum += (double)current[row] * current[row] * norm->gram[row];
        change += difference * difference * norm->gram[row];
    }
    em_step_norms norms = {.current = sum, .change = change};
    for (em_local row = 0; norm->signed_root && row < norm->rows; row++)
        norms.sketch[(norm->first + row) % EM_SKETCH] += (double)norm->signed_root[row] * current[row];
    return norms;
}

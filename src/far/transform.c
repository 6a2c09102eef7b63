#include "far/transform.h"

bool em_frequency_at(int space_order, int f, int k[3])
{
    const int side = 2 * space_order - 1, all = side * side * side, index = f + all / 2;
    k[0] = index % side - side / 2;
    k[1] = index / side % side - side / 2;
    k[2] = index / (side * side) - side / 2;
    return index < all;
}

/*
 * Seven eighths of the input are zeros, and the sides are 5, 7, 9 and so on, so a product with the DFT matrix
 * is faster than an FFT. With phases taken about the cell's centre, the even part of the data gives the real
 * parts and the odd part the imaginary ones, which halves the work.
 */
int em_transform_init(em_transform *t, const em_stage *stage)
{
    const int p = stage->level->space_order, side = 2 * p - 1;
    *t = (em_transform){stage->nodes, em_frequencies(p), (stage->nodes + 1) / 2, NULL, NULL, stage->multiply};
    const size_t part = (size_t)t->half * (size_t)t->frequencies;
    TRY(EM_ALLOC(stage->pool, t->forward, 2 * part));
    TRY(EM_ALLOC(stage->pool, t->backward, 2 * part));
    float cosine[4 * EM_MAX_SPACE_ORDER], sine[4 * EM_MAX_SPACE_ORDER];
    for (int i = 0; i < 2 * side; i++)
        cosine[i] = (float)cos(M_PI * i / side), sine[i] = (float)sin(M_PI * i / side);
    for (int f = 0, k[3]; em_frequency_at(p, f, k); f++)
        for (int n = 0; n < t->half; n++) {
            const int twice = k[0] * (2 * (n / (p * p)) - p + 1) + k[1] * (2 * (n / p % p) - p + 1) +
                              k[2] * (2 * (n % p) - p + 1);
            const size_t ahead = (size_t)n * (size_t)t->frequencies + (size_t)f,
                         back = (size_t)f * (size_t)t->half + (size_t)n;
            t->forward[ahead] = t->backward[back] = cosine[em_wrap(twice, 2 * side)];
            t->forward[part + ahead] = t->backward[part + back] = -sine[em_wrap(twice, 2 * side)];
        }
    return ECHOMOT_OK;
}

double em_transform_bytes(const em_stage_size *size)
{
    return 2.0 * sizeof(float) * em_level_nodes(size->level) * em_frequencies(size->level->space_order);
}

void em_transform_forward(const em_transform *t, int rows, const float *values, float *spectra, float *work)
{
    const size_t half = (size_t)t->half, count = (size_t)t->frequencies, last = (size_t)t->nodes - 1;
    for (float *even = work; even < work + 2 * half * (size_t)rows; even += 2 * half, values += t->nodes) {
#pragma omp simd
        for (size_t n = 0; n < half; n++) {
            even[n] = values[n] + values[last - n];
            even[half + n] = values[n] - values[last - n];
        }
        if (t->nodes % 2)
            even[half - 1] = values[half - 1];
    }
    for (size_t part = 0; part < 2; part++)
        t->multiply(rows, t->frequencies, t->half, (em_matrix){work + part * half, 2 * half},
                    (em_matrix){t->forward + part * half * count, count},
                    (em_matrix){spectra + part * count, 2 * count}, false);
}

void em_transform_backward(const em_transform *t, int rows, float *spectra, float *values, float *work)
{
    const size_t half = (size_t)t->half, count = (size_t)t->frequencies, last = (size_t)t->nodes - 1;
    for (size_t part = 0; part < 2; part++)
        t->multiply(rows, t->half, t->frequencies, (em_matrix){spectra + part * count, 2 * count},
                    (em_matrix){t->backward + part * half * count, half},
                    (em_matrix){work + part * half, 2 * half}, false);
    for (const float *even = work; even < work + 2 * half * (size_t)rows;
         even += 2 * half, values += t->nodes)
#pragma omp simd
        for (size_t n = 0; n < half; n++) {
            values[n] = even[n] + even[half + n];
            values[last - n] = even[n] - even[half + n];
        }
}

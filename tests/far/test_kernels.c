/* The far field's inner loops against plain ones, for every instruction set and awkward sizes. */
#include "far/kernels.h"
#include "support/bodies.h"

#include <complex.h>

static float *random_floats(em_pool *pool, size_t count, int seed)
{
    float *values;
    CHECK_OK(EM_ALLOC(pool, values, count));
    for (size_t i = 0; i < count; i++)
        values[i] = (float)noise((int)i, seed, 1);
    return values;
}

static void check_multiply(em_isa isa, int m, int n, int k, bool add, em_pool *pool)
{
    const em_matrix a = {random_floats(pool, m * (k + 1), 1), k + 1}, b = {random_floats(pool, k * n, 2), n};
    const em_matrix c = {random_floats(pool, m * (n + 3), 3), n + 3};
    (*EM_ISA_PICK(em_multiply, isa))(m, n, k, a, b, c, add);
    for (int at = 0; at < m * (n + 3); at++) {
        const int i = at / (n + 3), j = at % (n + 3);
        double sum = add || j >= n ? noise(at, 3, 1) : 0;
        for (int l = 0; l < k && j < n; l++)
            sum += (double)a.at[i * a.stride + l] * b.at[l * n + j];
        CHECK_BELOW(fabs(c.at[at] - sum), 1e-5);
    }
}

static void check_filter(em_isa isa, em_delay_line line, int slot, int lags, em_pool *pool)
{
    const size_t stride = 9 * EM_STRIP;
    const float *past = random_floats(pool, em_line_entries(line) * EM_STRIP, 4),
                *kernel = random_floats(pool, lags * EM_STRIP / 2, 5);
    float *out = random_floats(pool, line.times * stride, 6);
    (*EM_ISA_PICK(em_filter_line, isa))(line, past, slot, kernel, lags, out, stride);
    const int width = line.moments * EM_STRIP;
    for (int at = 0; at < line.times * width; at++) {
        double sum = 0;
        for (int g = 0; g < lags; g++)
            sum += (double)kernel[(g * EM_STRIP + at % EM_STRIP) / 2] *
                   past[(slot + g) % line.slots * width + at];
        CHECK_BELOW(fabs(out[at / width * stride + at % width] - sum), 1e-5);
    }
}

static double complex entry(const float *strips, size_t strip, int lane)
{
    return strips[2 * strip * EM_STRIP + lane] + I * strips[(2 * strip + 1) * EM_STRIP + lane];
}

static void check_m2l(em_isa isa, em_delay_line line, em_pool *pool)
{
    enum { TARGETS = 3, PAIRS = 4 };
    const em_m2l_offset offset[] = {{0, 5, line.slots - 2, 0}, {5, 3, 1, UINT32_C(1) << 31}};
    const em_m2l_pair pair[PAIRS + 1] = {{0, 1, 0, 0}, {0, 1, 1, 2}, {1, 2, 1, 0}, {2, 2, 0, 0}};
    const size_t rows = (size_t)line.times * line.moments, moment = 2 * EM_STRIP;
    const em_m2l_strip strip = {line,
                                random_floats(pool, 3 * em_line_entries(line) * moment, 7),
                                random_floats(pool, 8 * moment, 8),
                                offset,
                                rows * moment,
                                line.moments * moment,
                                moment,
                                EM_STRIP};
    float *out = random_floats(pool, TARGETS * rows * moment, 9);
    (*EM_ISA_PICK(em_m2l_product, isa))(&strip, pair, PAIRS, TARGETS, out);
    for (size_t at = 0; at < TARGETS * rows * EM_STRIP; at++) {
        const size_t row = at / EM_STRIP % rows;
        const int lane = (int)(at % EM_STRIP);
        double complex sum = 0;
        for (const em_m2l_pair *p = pair; p < pair + PAIRS; p++)
            for (int g = 0; g < offset[p->offset].lags && p->target == at / EM_STRIP / rows; g++) {
                const double complex k = entry(strip.kernel, offset[p->offset].start + g, lane);
                const size_t node = (offset[p->offset].slot + g) % line.slots;
                sum += (offset[p->offset].flip ? conj(k) : k) *
                       entry(strip.past, p->source * em_line_entries(line) + node * line.moments + row, lane);
            }
        CHECK_BELOW(cabs(entry(out, at / EM_STRIP, lane) - sum), 1e-5);
    }
}

int main(void)
{
    for (em_isa isa = EM_ISA_PORTABLE; isa <= em_cpu_isa(); isa++) {
        em_pool pool = {0};
        for (int m = 1; m <= 16; m++)
            for (int n = 1 + m % 3; n <= 100; n += 3)
                check_multiply(isa, m, n, 1 + (m + n) % 9, n % 2, &pool);
        for (int times = 2; times <= 14; times++)
            for (int moments = 3; moments <= 4; moments++) {
                check_filter(isa, (em_delay_line){17, times, moments}, times, 15, &pool);
                check_m2l(isa, (em_delay_line){17, times, moments}, &pool);
            }
        em_pool_free(&pool);
    }
    return 0;
}

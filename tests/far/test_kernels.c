/* The far field's inner loops against plain ones, for every instruction set and awkward sizes. */
#include "far/top/kernels.h"
#include "support/bodies.h"

#include <complex.h>
#include <string.h>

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

/* A whole period of steps against the plain filter, on inputs from before it and within it. */
static void check_filter(em_isa isa, int slots, int times, int period, em_pool *pool)
{
    const int lags = slots + 1 - times, margin = em_max(EM_KERNEL_MARGIN, times), start = slots + 2;
    float *kernel = random_floats(pool, (lags + 2 * margin) * EM_BUNDLE, 5) + margin * EM_BUNDLE;
    memset(kernel - margin * EM_BUNDLE, 0, sizeof(float[EM_BUNDLE]) * margin);
    memset(kernel + lags * EM_BUNDLE, 0, sizeof(float[EM_BUNDLE]) * margin);
    float *series = random_floats(pool, slots * EM_ENTRY, 4),
          *nodes = random_floats(pool, times * EM_ENTRY, 6);
    for (int at = 0; at < slots * EM_ENTRY; at++)
        series[(start - 1 - at / EM_ENTRY) % slots * EM_ENTRY + at % EM_ENTRY] =
            (float)noise(start - 1 - at / EM_ENTRY, at % EM_ENTRY, 2);
    for (int since = 0, time = start; since < period; since++, time += times) {
        for (int at = 0; at < times * EM_ENTRY; at++)
            nodes[at] = (float)noise(time + at / EM_ENTRY, at % EM_ENTRY, 2);
        const em_filter_step step = {
            slots,    time % slots, times, since ? since * times : slots, since ? times : period * times,
            EM_ENTRY, EM_STRIP,     0};
        (*EM_ISA_PICK(em_filter_series, isa))(&step, kernel, series, nodes);
        for (int at = 0; at < times * EM_ENTRY; at++) {
            double sum = 0;
            for (int g = 0; g < lags; g++)
                sum += kernel[g * EM_BUNDLE + at % EM_BUNDLE] *
                       noise(time + times - slots + at / EM_ENTRY + g, at % EM_ENTRY, 2);
            CHECK_BELOW(fabs(nodes[at] - sum), 1e-5);
        }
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
        for (int times = 2; times <= 14; times++) {
            for (int period = 1; period * times < 31; period++)
                check_filter(isa, 31, times, period, &pool);
            for (int moments = 1; moments <= 4; moments++)
                check_m2l(isa, (em_delay_line){17, times, moments}, &pool);
        }
        em_pool_free(&pool);
    }
    return 0;
}

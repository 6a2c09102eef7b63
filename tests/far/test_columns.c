/* The columns' FFT against the plain sum, at every length that it takes up to 150, on each instruction set.
 */
#include "far/top/columns.h"
#include "support/check.h"

#include <complex.h>
#include <math.h>
#include <string.h>

enum { LONGEST = 150 };

static void check_length(int length, uint64_t *seed)
{
    em_pool pool = {0};
    em_column_fft fft;
    CHECK_OK(em_column_fft_init(&fft, length, &pool));
    static em_point given[2 * LONGEST], found[2 * LONGEST];
    for (int i = 0; i < length * EM_STRIP; i++) {
        given[i / EM_STRIP].re[i % EM_STRIP] = (float)random_between(seed, -1, 1);
        given[i / EM_STRIP].im[i % EM_STRIP] = (float)random_between(seed, -1, 1);
    }
    for (em_isa isa = EM_ISA_PORTABLE; isa <= em_cpu_isa(); isa++) {
        memcpy(found, given, sizeof found);
        (*EM_ISA_PICK(em_transform_columns, isa))(&fft, found, false);
        for (int k = 0; k < length; k++) {
            const int lane = k % EM_STRIP;
            double complex sum = 0;
            for (int j = 0; j < length; j++)
                sum += (given[j].re[lane] + I * given[j].im[lane]) * cexp(-2 * M_PI * I * j * k / length);
            const em_point *at = &found[fft.place[k]];
            CHECK_BELOW(cabs(at->re[lane] + I * at->im[lane] - sum), 1e-6 * sqrt(length));
        }
        (*EM_ISA_PICK(em_transform_columns, isa))(&fft, found, true);
        for (int j = 0; j < length; j++)
            for (int lane = 0; lane < EM_STRIP; lane++)
                CHECK_BELOW(hypotf(found[j].re[lane] / (float)length - given[j].re[lane],
                                   found[j].im[lane] / (float)length - given[j].im[lane]),
                            1e-6);
    }
    em_pool_free(&pool);
}

int main(void)
{
    uint64_t seed = 1;
    for (int least = 1, last = 0; least <= LONGEST; least++) {
        const int length = em_column_fft_length(least);
        CHECK(length >= least && 4 * length <= 5 * least + 4);
        if (length != last)
            check_length(last = length, &seed);
    }
    return 0;
}

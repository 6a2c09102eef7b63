/*
 * Prints the single-precision multiply-adds and the bytes read from memory in a second, by all threads
 * together.
 */
#include "machine.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { TRIALS = 8 };
static const size_t ALL_BYTES = (size_t)1 << 31;
static const double MULTIPLY_ADDS = 1e10;

int main(void)
{
    const limit_loops *loops = EM_ISA_PICK(limits, em_cpu_isa());
    const int threads = omp_get_max_threads();
    const size_t share = ALL_BYTES / sizeof(float) / (size_t)threads / 64 * 64;
    float *values = aligned_alloc((size_t)1 << 21, ALL_BYTES), sum = 0;
    if (!values)
        return 1;
    madvise(values, ALL_BYTES, MADV_HUGEPAGE);
#pragma omp parallel
    memset(values + share * (size_t)omp_get_thread_num(), 0, share * sizeof *values);
    double least[2] = {1e9, 1e9};
    for (int trial = 0; trial < 2 * TRIALS; trial++) {
        const double start = omp_get_wtime();
#pragma omp parallel reduction(+ : sum)
        sum += trial % 2 ? loops->read(values + share * (size_t)omp_get_thread_num(), share)
                         : loops->multiply_add(MULTIPLY_ADDS, 0.5F);
        const double seconds = omp_get_wtime() - start;
        least[trial % 2] = seconds < least[trial % 2] ? seconds : least[trial % 2];
    }
    free(values);
    printf("%s %g %g\n", em_isa_name(em_cpu_isa()), threads * MULTIPLY_ADDS / least[0],
           (double)ALL_BYTES / least[1]);
    return sum > 0 ? 0 : 1;
}

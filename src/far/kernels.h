/* The far field's inner loops. All are in single precision. */
#ifndef EM_FAR_KERNELS_H
#define EM_FAR_KERNELS_H

#include "base/cpu.h"
#include "base/index.h"

#include <stdbool.h>
#include <stddef.h>

/** A strip is this many consecutive floats of a spectrum: one AVX-512 vector. */
enum { EM_STRIP = 16 };

/** A matrix whose rows start `stride` floats apart. */
typedef struct {
    float *at;
    size_t stride;
} em_matrix;

/** c = a b, or c += a b, with a of shape [m][k] and b of shape [k][n]. */
typedef void em_multiply_kernel(int m, int n, int k, em_matrix a, em_matrix b, em_matrix c, bool add);
EM_ISA_DECLARE(em_multiply_kernel, em_multiply);

/**
 * A delay line: a ring buffer of `slots` time nodes, each with `moments` entries. Its first times - 1 nodes
 * are repeated at the end, so that the inputs of one interval's outputs are always contiguous.
 */
typedef struct {
    int slots, times, moments;
} em_delay_line;

static inline size_t em_line_entries(em_delay_line line)
{
    return (size_t)(line.slots + line.times - 1) * (size_t)line.moments;
}

/** The kernel between cells at one offset: `lags` complex strips, oldest first. */
typedef struct {
    int32_t start, lags;
    int32_t slot;  /* in the delay line, of the oldest input to the first output */
    uint32_t flip; /* a sign bit, if the kernel is the conjugate of the one stored */
} em_m2l_offset;

/**
 * M2L handles a stretch of this many target cells at a time, source by source, to load each source's past
 * once.
 */
enum { EM_STRETCH = 24 };

typedef struct {
    em_local source, next_source;
    uint16_t offset, target; /* the target counts from the start of the stretch */
} em_m2l_pair;

/** One strip of frequencies and one kernel. A complex strip is its real parts, then its imaginary parts. */
typedef struct {
    em_delay_line line;
    const float *past; /* [source][line] of complex strips */
    const float *kernel;
    const em_m2l_offset *offset;
    size_t target_stride, time_stride, moment_stride, imaginary; /* in the output */
} em_m2l_strip;

/**
 * out[target][m][c] = sum over its pairs and the lags g of kernel(g) past[source][m - g][c]. The list of
 * pairs is read one past its end.
 */
typedef void em_m2l_kernel(const em_m2l_strip *strip, const em_m2l_pair *pair, int pairs, int targets,
                           float *out);
EM_ISA_DECLARE(em_m2l_kernel, em_m2l_product);

#endif

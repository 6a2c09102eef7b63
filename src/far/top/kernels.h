/* The inner loops of the top convolution's spectral form. */
#ifndef EM_TOP_KERNELS_H
#define EM_TOP_KERNELS_H

#include "far/top/grid.h"

/** An entry is one moment at one time node and one frequency: a strip of cosine parts and one of sine parts.
 */
enum { EM_ENTRY = 2 * EM_STRIP };

/** The filter reads so many lags beyond both ends of its kernel, and as many as an interval has time nodes.
 */
enum { EM_KERNEL_MARGIN = 12 };

/**
 * One interval of the filter in time. A series is a ring of `slots` entries. The interval's new time nodes go
 * to `first_slot` on, after which the ring's n-th oldest entry is x_n, and
 *
 *     y_m = sum over the latest `inputs` entries of kernel_(n - m) x_n,        m < outputs
 *
 * The first `times` of these replace the new time nodes. The rest wait in the oldest slots, whose inputs are
 * spent. Where `inputs` is less than `slots`, what waited in the slots of the new time nodes is added to y.
 */
typedef struct {
    int slots, first_slot, times, inputs, outputs;
    size_t time_stride, sine; /* in the time nodes */
    size_t ahead;             /* the series that is so many floats further on is prefetched */
} em_filter_step;

/** The kernel has EM_BUNDLE values for each lag, oldest first. */
typedef void em_filter_kernel(const em_filter_step *step, const float *kernel, float *series, float *nodes);
EM_ISA_DECLARE(em_filter_kernel, em_filter_series);

/** sum = a + b and difference = a - b, on so many strips, which lie a stride apart. It may work in place. */
typedef void em_butterfly_kernel(int strips, const float *a, const float *b, size_t from_stride, float *sum,
                                 float *difference, size_t to_stride);
EM_ISA_DECLARE(em_butterfly_kernel, em_butterfly);

/** From complex values to strips that have their real parts first, or back. */
typedef void em_split_kernel(int strips, const float *from, float *to, bool back);
EM_ISA_DECLARE(em_split_kernel, em_split_complex);

#endif

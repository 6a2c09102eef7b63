/*
 * The lean top's convolution in a plane of one z frequency. The plane is held as slabs: EM_STRIP columns
 * along y that lie side by side in x. Those are transformed. Then EM_STRIP y frequencies at a time are
 * transposed, and convolved along x.
 */
#ifndef EM_PLANES_H
#define EM_PLANES_H

#include "far/top/columns.h"
#include "far/top/nodes.h"

typedef struct {
    const em_column_fft *x, *y;
    int width;       /* in x, beyond which the plane is zero, and is not wanted */
    em_point *slabs; /* [slab][y, padded to whole strips with finite values] */
} em_plane;

/** The points of a slab. */
static inline size_t em_slab_points(int padded_y)
{
    return (size_t)em_round_up(padded_y, EM_STRIP);
}

/** The points of a spectrum, which is [strip of y frequencies][x frequency]. */
static inline size_t em_spectrum_points(int padded_x, int padded_y)
{
    return (size_t)em_divide_up(padded_y, EM_STRIP) * (size_t)padded_x;
}

typedef struct {
    /** Puts each comb's point, `stride` after the last, into its place in the plane; or takes it back. */
    void (*copy)(em_local count, const em_comb *combs, em_point *points, size_t stride, em_plane plane,
                 bool back);
    /** The spectrum of a plane that is even in x, and is given for x >= 0. It overwrites the plane. */
    void (*transform_even)(em_plane plane, em_point *spectrum);
    /** Multiplies the plane's spectrum by the kernel's. `row` is work space, for the padded x. */
    void (*convolve)(em_plane plane, const em_point *kernel, em_point *row);
} em_plane_kernels;

EM_ISA_DECLARE(const em_plane_kernels, em_plane_kernel);

#endif

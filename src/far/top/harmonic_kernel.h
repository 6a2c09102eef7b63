/* The kernel of one class of lags at single frequencies in time, and its spectrum in space. */
#ifndef EM_HARMONIC_KERNEL_H
#define EM_HARMONIC_KERNEL_H

#include "far/stage.h"
#include "far/top/columns.h"
#include "far/top/lag_classes.h"

/**
 * In radians a time node. The frequencies lie halfway between the usual ones, so that none is its own
 * conjugate. That only changes the sign of what wraps around, which is discarded.
 */
static inline double em_harmonic_omega(const em_lag_class *lags, int frequency)
{
    return M_PI * (frequency + 0.5) / lags->frequencies;
}

/** A ring is all (x, y) with the same x^2 + y^2. */
typedef struct {
    const em_stage *stage;
    const em_lag_class *lags;
    em_complex *by_distance; /* [frequency][kernel][squared distance, to one beyond the farthest] */
    float *cosine;           /* [z frequency][node] */
    em_local ring_count;
    em_global *radius2;  /* by ring */
    em_local *ring_at;   /* [y][x] */
    em_complex *by_ring; /* [z frequency][ring], of the selected kernel */
} em_harmonic_kernel;

/** For `count` frequencies in time from `first`. */
int em_harmonic_kernel_init(em_harmonic_kernel *kernel, const em_stage *stage, const em_lag_class *lags,
                            int first, int count);

/** The complex values of work space that each thread needs. */
size_t em_harmonic_kernel_work(const em_lag_class *lags);

/** Selects a frequency, counted from `first`, and one of the two kernels. All threads of a team call it. */
void em_harmonic_kernel_select(const em_harmonic_kernel *kernel, int frequency, int which, em_complex *work);

/**
 * The selected kernel at one z frequency, for x >= 0 and with the transforms' scale. It goes into slabs
 * (planes.h) that are zero.
 */
void em_harmonic_kernel_plane(const em_harmonic_kernel *kernel, int z_frequency, em_point *slabs);

#endif

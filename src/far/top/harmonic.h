/* The convolution in space of one class of lags, at one frequency in time. A rank does all of it alone. */
#ifndef EM_HARMONIC_H
#define EM_HARMONIC_H

#include "far/top/harmonic_kernel.h"
#include "far/top/nodes.h"

/** The most moments that are convolved together. */
enum { EM_HARMONIC_MOMENTS = 3 };

typedef struct em_harmonic em_harmonic;

/** A node's real part is at[rank * rank_stride + moment * nodes->block + node]. */
typedef struct {
    float *at;
    size_t rank_stride, imaginary;
    int moments;
} em_harmonic_field;

/** The frequencies of a class are dealt to the ranks in blocks of this many, until none is left. */
static inline int em_harmonic_block(const em_lag_class *lags, int ranks)
{
    return em_divide_up(lags->frequencies, ranks);
}

static inline int em_harmonic_share(const em_lag_class *lags, int rank, int ranks)
{
    const int block = em_harmonic_block(lags, ranks);
    return em_max(0, em_min(block, lags->frequencies - rank * block));
}

/** Not collective. It lies in the stage's pool. */
int em_harmonic_create(const em_stage *stage, const em_top_nodes *nodes, const em_lag_classes *classes,
                       em_harmonic **harmonic);

/** The memory that it takes on one rank, for so many occupied combs. */
double em_harmonic_bytes(const em_top_grid *grid, const em_lag_classes *classes, double combs, int rank,
                         int ranks, int threads);

/** Convolves the field in place with one of the two kernels of the class at `index`. The frequency counts
 * from this rank's first. */
void em_harmonic_convolve(const em_harmonic *harmonic, int index, int frequency, int kernel,
                          em_harmonic_field field);

#endif

/*
 * Thinning (decimation) of the stored coefficients: J^b is low-pass filtered, and kept at every stride-th
 * step. Row i holds sum_b h(b - (i - lead) stride) J^b, so step b contributes to the `span` rows from b /
 * stride on. With a stride of 1 there is no filter, and row i is J^i.
 */
#ifndef EM_THINNING_H
#define EM_THINNING_H

#include "base/pool.h"

enum { EM_MAX_STRIDE = 1024 };

typedef struct {
    int stride, span, lead;
    int reach;    /* h(k) is 0 for |k| > reach */
    double *taps; /* h(-reach) ... h(reach), which sum to 1 */
} em_thinning;

/** The longest stride that keeps all frequencies up to `band_top` Hz. */
int em_thinning_stride(double band_top, double step);

int em_thinning_create(em_pool *pool, int stride, em_thinning *thinning);

/** The highest frequency that passes, in cycles a step. */
double em_thinning_band(const em_thinning *thinning);

/** The filter's gain, which is real, at a frequency in cycles a step. */
double em_thinning_gain(const em_thinning *thinning, double frequency);

/** The weight of step b in a row. */
static inline double em_thinning_weight(const em_thinning *thinning, int row, int b)
{
    const int64_t k = b - (int64_t)(row - thinning->lead) * thinning->stride;
    return k < -thinning->reach || k > thinning->reach ? 0 : thinning->taps[k + thinning->reach];
}

/** The rows of a run of so many steps, after which the current is held at its last value. */
static inline int em_thinning_rows(const em_thinning *thinning, int steps)
{
    return steps / thinning->stride + thinning->span;
}

#endif

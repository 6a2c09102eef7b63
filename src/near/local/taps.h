/* The inner loop of a damper's filter in time. */
#ifndef EM_TAPS_H
#define EM_TAPS_H

#include "near/bands.h"

/** Lags from this one on are applied to as many steps in one pass, as the bands' classes are. */
enum { EM_TAIL_SPAN = 8 };

typedef struct {
    int taps;
    const float *tap;         /* by lag, with EM_TAIL_SPAN zeros on the end */
    const float *const *past; /* by lag, at this step */
    float *const *tail;       /* what the long lags add to this step, and to those that follow */
    bool renews;              /* the tails are computed now, for EM_TAIL_SPAN steps */
    float *filtered;
} em_taps_step;

/** Sums all lags from 1 on, for the EM_CHUNK values from `at`. The order of the sums does not depend on
 * `renews`. */
typedef void em_taps_kernel(const em_taps_step *step, size_t at);
EM_ISA_DECLARE(em_taps_kernel, em_apply_taps);

#endif

#include "base/simd.h"
#include "near/local/taps.h"

/* The planes are too many for the processor's own prefetcher. In floats. */
enum { AHEAD = 4 * EM_CHUNK };

/* A current of lag l now has the lag l + s, so many steps later. */
static void renew_tails(const em_taps_step *step, size_t at)
{
    vfloat sum[EM_TAIL_SPAN] = {{0}};
    for (int lag = step->taps - 1; lag >= EM_TAIL_SPAN; lag--) {
        const vfloat current = vfloat_load(step->past[lag] + at);
        __builtin_prefetch(step->past[lag] + at + AHEAD);
        UNROLL
        for (int s = 0; s < EM_TAIL_SPAN; s++)
            sum[s] += step->tap[lag + s] * current;
    }
    UNROLL
    for (int lag = EM_TAIL_SPAN - 1; lag >= 1; lag--) {
        UNROLL
        for (int s = EM_TAIL_SPAN - lag; s < EM_TAIL_SPAN; s++)
            sum[s] += step->tap[lag + s] * vfloat_load(step->past[lag] + at);
    }
    UNROLL
    for (int s = 0; s < EM_TAIL_SPAN; s++)
        vfloat_store(step->tail[s] + at, sum[s]);
}

void EM_ISA_NAME(em_apply_taps)(const em_taps_step *step, size_t at)
{
    const bool has_tail = step->taps > EM_TAIL_SPAN;
    for (const size_t end = at + EM_CHUNK; at < end; at += FLOATS) {
        if (has_tail && step->renews)
            renew_tails(step, at);
        vfloat sum = has_tail ? vfloat_load(step->tail[0] + at) : (vfloat){0};
        for (int lag = em_min(step->taps, EM_TAIL_SPAN) - 1; lag >= 1; lag--)
            sum += step->tap[lag] * vfloat_load(step->past[lag] + at);
        vfloat_store(step->filtered + at, sum);
    }
}

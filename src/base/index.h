/* Index types, and arithmetic on them. */
#ifndef EM_INDEX_H
#define EM_INDEX_H

#include <stdint.h>

typedef int32_t em_local;  /* an index on this rank */
typedef int32_t em_global; /* an index in the whole problem; the limits on a mesh keep it within 32 bits */

enum { EM_MOST_STEPS = 1000000000 }; /* of a run, so that step numbers fit an int */

static inline int em_min(int a, int b)
{
    return a < b ? a : b;
}

static inline int em_max(int a, int b)
{
    return a > b ? a : b;
}

/** a / b rounded up, for a >= 0. */
static inline int em_divide_up(int a, int b)
{
    return (a + b - 1) / b;
}

/** The least multiple of b that is at least a. */
static inline int em_round_up(int a, int b)
{
    return em_divide_up(a, b) * b;
}

/** a modulo b, in [0, b) also for negative a. */
static inline int em_wrap(int a, int b)
{
    const int rest = a % b;
    return rest < 0 ? rest + b : rest;
}

#endif

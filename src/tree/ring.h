/* A ring buffer over time steps. Each step and wave has a plane: an array of floats, one for each row. */
#ifndef EM_RING_H
#define EM_RING_H

#include "base/index.h"
#include "base/pool.h"

#include <string.h>

typedef struct {
    float *data;
    int steps, waves;
    size_t stride;
} em_ring;

/** Each plane holds `count` floats, padded to whole SIMD vectors. */
static inline int em_ring_init(em_ring *ring, int steps, int waves, em_local count, em_pool *pool)
{
    /* An odd number of cache lines keeps the planes from sharing cache sets. */
    *ring = (em_ring){.steps = steps, .waves = waves, .stride = 16 * (size_t)(em_divide_up(count, 16) | 1)};
    return EM_ALLOC(pool, ring->data, ring->stride * (size_t)steps * (size_t)waves);
}

static inline float *em_ring_plane(const em_ring *ring, int step, int wave)
{
    return ring->data +
           ((size_t)wave * (size_t)ring->steps + (size_t)em_wrap(step, ring->steps)) * ring->stride;
}

static inline void em_ring_clear(const em_ring *ring)
{
    memset(ring->data, 0, ring->stride * (size_t)ring->steps * (size_t)ring->waves * sizeof(float));
}

#endif

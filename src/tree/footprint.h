/*
 * A footprint: the memory that a module will need on a rank, predicted from counts before anything is built.
 * The function that gives it stands beside the module's allocations, and changes with them.
 */
#ifndef EM_FOOTPRINT_H
#define EM_FOOTPRINT_H

/** In bytes. Arrays that do not grow with the mesh or the orders are left out. */
typedef struct {
    double shared, wave; /* held for the run, and for each wave of a block */
    double sweep;        /* more, if the near field is vectorised over waves (near/sweep.h) */
    double setup;        /* more, during the module's own set-up */
} em_footprint;

/** Of two modules, of which one is set up after the other. */
static inline em_footprint em_footprint_sum(em_footprint a, em_footprint b)
{
    return (em_footprint){a.shared + b.shared, a.wave + b.wave, a.sweep + b.sweep,
                          a.setup > b.setup ? a.setup : b.setup};
}

#endif

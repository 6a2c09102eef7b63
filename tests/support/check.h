/* Assertions and seeded random numbers for the unit tests. A failed check ends the program. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#include "base/error.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK_THAT(condition, ...)                                                                           \
    do {                                                                                                     \
        if (!(condition)) {                                                                                  \
            fprintf(stderr, "%s:%d: failed: %s: ", __FILE__, __LINE__, #condition);                          \
            fprintf(stderr, __VA_ARGS__);                                                                    \
            fputc('\n', stderr);                                                                             \
            exit(1);                                                                                         \
        }                                                                                                    \
    } while (0)

#define CHECK(condition) CHECK_THAT(condition, "false")
#define CHECK_OK(call) CHECK_THAT((call) == ECHOMOT_OK, "%s", em_error_message())
#define CHECK_BELOW(value, bound)                                                                            \
    do {                                                                                                     \
        const double value_ = (value), bound_ = (bound);                                                     \
        CHECK_THAT(value_ <= bound_, "%s is %g, above %g", #value, value_, bound_);                          \
    } while (0)

/** Uniform in [low, high), from a linear congruential generator with the given state. */
static inline double random_between(uint64_t *state, double low, double high)
{
    *state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
    return low + (high - low) * (double)(*state >> 11) * 0x1p-53;
}

#endif

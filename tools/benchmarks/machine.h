/*
 * Loops that do nothing but multiply and add, or read. They return a sum, so that they are not optimised
 * away.
 */
#ifndef MACHINE_H
#define MACHINE_H

#include "base/cpu.h"

#include <stddef.h>

typedef struct {
    float (*multiply_add)(double count, float factor);
    float (*read)(const float *values, size_t count); /* a multiple of 64 */
} limit_loops;

EM_ISA_DECLARE(const limit_loops, limits);

#endif

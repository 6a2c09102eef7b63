/* Hilbert's space-filling curve. */
#ifndef EM_CURVE_H
#define EM_CURVE_H

#include <stdint.h>

enum { EM_CURVE_BITS = 21 };

/** The place on the curve of a point of the cube [0, 2^bits)^3. Points of one octant share its top 3 bits. */
uint64_t em_curve_key(const uint32_t point[3], int bits);

#endif

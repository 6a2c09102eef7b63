/* The local thickness of a closed body, and the narrow gaps between its parts. */
#ifndef EM_THICKNESS_H
#define EM_THICKNESS_H

#include "model/surface.h"

/**
 * Fills thickness[triangle] with the depth of the solid behind each triangle, along its inward normal, or
 * that of a triangle beside it if less: so the narrow rim of a plate is as thin as the plate. Depths beyond
 * `reach` are given as `reach`, and a triangle that bounds no solid gets 0.
 */
int em_surface_thickness(const em_surface *surface, double reach, float *thickness);

/**
 * By how much narrow gaps of air multiply an error in the field, from 1 up. Opposite currents across a gap
 * have an impedance in proportion to its width, and ring for long.
 */
int em_gap_sensitivity(const em_surface *surface, double *sensitivity);

#endif

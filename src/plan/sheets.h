/* How much surface lies around each triangle, which is what the far field's error there grows with. */
#ifndef EM_PLAN_SHEETS_H
#define EM_PLAN_SHEETS_H

#include "model/surface.h"

/**
 * Fills sheets[triangle] with the area within about `spacing` of it, over what a single flat sheet would have
 * there: 1 on a plate, 1/2 at its rim, 2 on the faces of a thin wing, and next to nothing on a wire.
 */
int em_count_sheets(const em_surface *surface, double spacing, float *sheets);

/** By how much wires multiply an error in the field, from 1 up. `wavenumber` is that at the top of the band.
 */
int em_wire_sensitivity(const em_surface *surface, double wavenumber, double *sensitivity);

/** The width of the strips, or the girth of the wires, that make up most of the area; otherwise infinity. */
int em_wire_width(const em_surface *surface, double wavenumber, double *width);

#endif

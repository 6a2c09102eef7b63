/* Surface impedances: the field along a sheet is its impedance times its current; doc/theory.md, "Sheets". */
#ifndef EM_IMPEDANCE_H
#define EM_IMPEDANCE_H

#include "case/case.h"
#include "mesh/mesh.h"

#include <complex.h>

static inline bool em_sheet_is_perfect(const em_surface_options *sheet)
{
    return sheet->resistance == 0 && sheet->inductance == 0 && sheet->conductivity == 0;
}

/** In ohms a square, at a positive frequency in Hz. A metal has the permeability `mu` of the medium. */
double complex em_sheet_impedance(const em_surface_options *sheet, double mu, double frequency);

/**
 * Fills `sheet` [triangle] with an index into the case's surfaces, or -1 on a perfect conductor. Refuses
 * unknown regions, and named ones that overlap.
 */
int em_sheets_assign(const em_case *spec, const em_mesh *mesh, int *sheet);

#endif

/*
 * The loads as the march takes them: sheets and the ports' resistors; doc/theory.md, "Sheets" and "Ports". A
 * sheet is a resistor in series with some sections, each a resistor r across an inductor r / p:
 *
 *     Z(s) = r_0 + sum_k r_k s / (s + p_k),       s = (2 / dt) (1 - z^-1) / (1 + z^-1)
 *
 * A negative r with as much of r_0 is a resistor across a capacitor, and r_0 covers all those, so it is
 * passive at every frequency. All sheets share the poles p. In the solver's units.
 */
#ifndef EM_LOADS_H
#define EM_LOADS_H

#include "case/case.h"
#include "model/surface.h"
#include "model/units.h"

enum { EM_MOST_POLES = 16 };

typedef struct {
    double resistance, section[EM_MOST_POLES];
} em_sheet_filter;

typedef struct {
    double step;
    int poles;
    double pole[EM_MOST_POLES]; /* p dt */
    em_sheet_filter *filters;   /* by the case's surface */
    int *sheet;                 /* by real triangle: one of those, or -1 */
    double *port_resistance;    /* by port */
} em_loads;

/** The ladder of poles that a fit may use, times dt, from the fastest down. */
double em_sheet_pole(int k);

/**
 * With a section for each of those poles. `step` is in seconds. `wall_top` is 0, or for a cavity's wall the
 * phase a step at the top of the band, up to which the filter makes up for the march's own resistance
 * (model/walls.h).
 */
em_sheet_filter em_sheet_fit(const em_surface_options *sheet, double mu, double impedance, double step,
                             double wall_top);

/** For the case's own body, not its mirrored mesh. Gives NULL if there are no loads. */
int em_loads_create(const em_case *spec, const em_mesh *body, em_units units, double step, double wall_top,
                    em_pool *pool, em_loads **loads);

#endif

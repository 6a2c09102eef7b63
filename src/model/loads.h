/*
 * The loads as the march takes them: sheets and the ports' resistors; doc/theory.md, "Sheets" and "Ports". A
 * sheet is a resistor in series with some sections, each a resistor r across an inductor r / p:
 *
 *     Z(s) = r_0 + sum_k r_k s / (s + p_k),       s = (2 / dt) (1 - z^-1) / (1 + z^-1)
 *
 * No r is negative, so it is passive at every frequency. All sheets share the poles p. In the solver's units.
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

/** With a section for each of those poles. `step` is in seconds. */
em_sheet_filter em_sheet_fit(const em_surface_options *sheet, double mu, double impedance, double step);

/** For the case's own body, not its mirrored mesh. `step` is in seconds. Gives NULL if there are no loads. */
int em_loads_create(const em_case *spec, const em_mesh *body, em_units units, double step, em_pool *pool,
                    em_loads **loads);

#endif

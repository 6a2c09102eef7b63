/* The thickness of a closed body, measured by rays along the inward normal. */
#ifndef EM_THICKNESS_H
#define EM_THICKNESS_H

#include "model/surface.h"

/** A quantile of the thickness, by area: the body is thinner than this under the fraction `share` of it. */
double em_surface_thickness(const em_surface *surface, double share);

#endif

/* How thin a closed body is. */
#ifndef EM_THICKNESS_H
#define EM_THICKNESS_H

#include "tree/surface.h"

/** The depth, along the inward normal, that the body exceeds behind all but a `share` of its area. */
double em_surface_thickness(const em_surface *surface, double share);

#endif

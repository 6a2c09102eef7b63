/* The steps from a soup to a mesh. Each logs what it changes, and keeps the triangles' order. */
#ifndef EM_REPAIR_H
#define EM_REPAIR_H

#include "mesh/soup.h"

/** Winds the triangles outward, and fills `bounds_solid`, which has an entry for each. */
int em_soup_orient(em_soup *soup, bool *bounds_solid);

#endif

/* The ports' gaps: the RWG functions that cross each; doc/theory.md, "Ports". Not collective. */
#ifndef EM_GAPS_H
#define EM_GAPS_H

#include "case/case.h"
#include "mesh/boxes.h"
#include "mesh/mesh.h"

/** Fills in the mesh's gaps. A port that finds none is refused, with where the nearest is. */
int em_gaps_find(const em_case *spec, em_mesh *mesh);

/** The end of the entries in mesh->gaps that belong to the same port as `first`. */
em_global em_gap_end(const em_mesh *mesh, em_global first);

/** The box round the centroids of that gap's triangles, in a mesh that is mirrored or has no ground. */
em_box em_gap_box(const em_mesh *mesh, em_global first);

#endif

/* From the faces that Gmsh has meshed to triangles in their regions. */
#ifndef EM_FACES_H
#define EM_FACES_H

#include "mesh/cad/gmsh.h"
#include "mesh/cad/step.h"

/**
 * After a run that traced the faces. `meshed` has a region for each face, with its number. Checks that all
 * are covered, and copies the triangles to `soup`, in the regions that the script or `step`, if any, names.
 */
int em_faces_gather(em_gmsh *gmsh, const em_step *step, const em_soup *meshed, em_soup *soup);

#endif

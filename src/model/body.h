/* The body of a case: its mesh, standing on the ground, opened where it is a sheet, and with its ports' gaps.
 */
#ifndef EM_BODY_H
#define EM_BODY_H

#include "case/case.h"
#include "mesh/mesh.h"

/** Whether the case has a ground, surfaces or ports. Otherwise the mesh is its body already. */
static inline bool em_body_needs_making(const em_case *spec)
{
    return !isnan(spec->ground) || spec->surface_count > 0 || spec->port_count > 0;
}

/** Not collective. */
int em_body_create(const em_case *spec, const em_mesh *mesh, em_mesh **body);

#endif

/*
 * Image theory. Above the ground plane, its effect is that of the mirror image of every source, with the
 * current reversed. Below it there is no field.
 */
#ifndef EM_FIELDS_GROUND_H
#define EM_FIELDS_GROUND_H

#include "mesh/boxes.h"
#include "mesh/mesh.h"

static inline bool em_point_is_buried(const em_mesh *mesh, vec3 x)
{
    return mesh->has_ground && x.z < mesh->ground;
}

static inline bool em_direction_is_buried(const em_mesh *mesh, vec3 direction)
{
    return mesh->has_ground && direction.z < 0;
}

/** The least box that holds `box` and, over a ground plane, its image. */
static inline em_box em_box_with_image(const em_mesh *mesh, em_box box)
{
    if (mesh->has_ground)
        box.low.z = em_mirrored(box.high, mesh->ground).z;
    return box;
}

#endif

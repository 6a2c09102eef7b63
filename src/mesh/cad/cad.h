/*
 * Meshing CAD files with Gmsh. A first, coarse mesh of curved triangles surveys the shape. The sizes are
 * chosen from that (sizes.h), and Gmsh meshes again with them.
 */
#ifndef EM_CAD_H
#define EM_CAD_H

#include "mesh/mesh.h"

/** Whether the name ends as that of a STEP, IGES, BREP or .geo file. */
bool em_is_cad_file(const char *path);

/** These are em_mesh_read and em_mesh_cad_checksum for such a file. The checksum is 0 if it cannot be read.
 */
int em_cad_mesh(const em_mesh_source *source, em_mesh **mesh);
uint64_t em_cad_checksum(const em_mesh_source *source);

#endif

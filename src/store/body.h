/* The body in a result file: its mesh, regions, ground and gaps. Not collective. */
#ifndef EM_STORE_BODY_H
#define EM_STORE_BODY_H

#include "mesh/mesh.h"
#include "store/h5/h5.h"

int em_body_define(em_h5 *file, const em_mesh *mesh);

/** What that adds to a file, at most. */
double em_body_bytes(const em_mesh *mesh);

/** Fills a mesh that is all zero, with arrays from `pool`. */
int em_body_read(em_h5 *file, em_pool *pool, em_mesh *mesh);

#endif

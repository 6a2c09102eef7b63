/* What a public mesh handle holds. */
#ifndef EM_API_MESH_H
#define EM_API_MESH_H

#include "mesh/mesh.h"

struct echomot_mesh {
    em_mesh *mesh;
    bool measured; /* `facts` is computed on first use */
    em_mesh_facts facts;
    em_global *region_sizes; /* these two are by region, and are made on first use too */
    int64_t **region_triangles;
};

#endif

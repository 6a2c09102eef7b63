/* A triangle mesh as the solver uses it, and its RWG functions. */
#ifndef EM_MESH_H
#define EM_MESH_H

#include "base/index.h"
#include "base/pool.h"
#include "base/vec3.h"

#include <stdbool.h>

/**
 * Side 3 t + k is the side of triangle t opposite its corner k, o. Its half function is
 * length / (2 area) (x - o). An RWG function is the half function of `plus` less that of `minus`, so its
 * coefficient is the current density, in A/m, that crosses the edge from the first triangle to the second.
 */
typedef struct {
    em_global plus, minus;
} em_rwg;

typedef struct {
    em_pool pool;
    em_global vertex_count, triangle_count, rwg_count;
    vec3 *vertices;            /* metres */
    em_global (*triangles)[3]; /* wound outward where there is an outside */
    bool *bounds_solid;        /* by triangle: free space in front, the inside of a closed body behind */
    em_rwg *rwg;               /* n - 1 on an edge where n triangles meet, chained: at most two use a side */
    vec3 low, high;            /* the bounding box */
} em_mesh;

/** The geodesic sphere of 20 divisions^2 triangles about the origin, with corners on the sphere. */
int em_mesh_sphere(double radius, int divisions, em_mesh **mesh);

/** Copies, repairs and orients the given triangles, and finds their RWG functions. */
int em_mesh_from_arrays(em_global vertex_count, const vec3 *vertices, em_global triangle_count,
                        const em_global (*triangles)[3], em_mesh **mesh);

/**
 * Collective. Rank 0 reads and repairs a file whose lengths are in `unit` metres, and bisects edges longer
 * than `max_edge` metres unless that is 0. Every rank gets the mesh.
 */
int em_mesh_load(MPI_Comm comm, const char *path, double unit, double max_edge, em_mesh **mesh);

void em_mesh_destroy(em_mesh **mesh);

#endif

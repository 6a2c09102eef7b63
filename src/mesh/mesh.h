/*
 * A triangle mesh as the solver uses it, and its Rao-Wilton-Glisson (RWG) basis functions. The folder io/
 * reads a file into a triangle soup (soup.h), and repair/ turns a soup into a mesh.
 */
#ifndef EM_MESH_H
#define EM_MESH_H

#include "base/index.h"
#include "base/pool.h"
#include "base/vec3.h"
#include "mesh/regions.h"

#include <stdbool.h>

/* Limits. They keep indices within em_global, and the splitting of one polygon quick. */
enum { EM_MESH_MAX_TRIANGLES = 200000000, EM_MESH_MAX_VERTICES = 600000000, EM_MESH_MAX_CORNERS = 10000 };

/**
 * Side 3 t + k is the side of triangle t opposite its corner k, o. Its half function is
 * length / (2 area) (x - o). An RWG function is the half function of `plus` less that of `minus`, so its
 * coefficient is the current density, in A/m, that crosses the edge from the first triangle to the second.
 * On an edge that stands on the ground plane, `minus` may be EM_GROUND: the current then flows into the
 * ground.
 */
typedef struct {
    em_global plus, minus;
} em_rwg;

enum { EM_GROUND = -1 };

/** An RWG function that crosses a port's gap. The port's current is the sum of `length` times coefficient. */
typedef struct {
    int32_t port; /* in the case's order */
    em_global rwg;
    double length; /* of its edge, in metres; negative if the function flows against the port's direction */
} em_gap_edge;

typedef struct {
    em_pool pool;
    em_global vertex_count, triangle_count, rwg_count;
    vec3 *vertices;            /* metres */
    em_global (*triangles)[3]; /* wound to face the air, where metal lies behind */
    bool *bounds_solid;        /* by triangle: air in front, and the metal of a closed body behind */
    em_rwg *rwg;               /* n - 1 on an edge where n triangles meet; at most two use any one side */
    vec3 low, high;            /* the bounding box */
    em_regions regions;
    uint64_t cad_checksum; /* of the CAD file and the sizes that it was meshed for; else 0 */

    /* What model/body.h adds for a case. */
    bool has_ground;
    double ground;       /* the height of the ground plane */
    em_global gap_count; /* of `gaps` */
    em_gap_edge *gaps;   /* by ascending port */
    em_global images;    /* 0, or in a mirrored mesh the number of real triangles: t + images mirrors t */

    /*
     * Version 0.1.0 ignored curved edges and cavities. If the input has either, this is the checksum of the
     * mesh that that version made of it, by which a restart knows the runs that it began. Otherwise it is 0.
     */
    uint64_t plain_checksum;
} em_mesh;

/** The mirror image of a point in the plane at that height, or with a height of 0, of a vector. */
static inline vec3 em_mirrored(vec3 x, double height)
{
    return vec3_of(x.x, x.y, 2 * height - x.z);
}

/** The diagonal of the box round the body, and its image if there is a ground. */
static inline double em_mesh_span(const em_mesh *mesh)
{
    return vec3_distance(
        vec3_of(mesh->low.x, mesh->low.y, mesh->has_ground ? 2 * mesh->ground - mesh->high.z : mesh->low.z),
        mesh->high);
}

static inline bool em_mesh_is_image(const em_mesh *mesh, em_global t)
{
    return mesh->images > 0 && t >= mesh->images;
}

/** In a mirrored mesh, the image of a real side. Images are wound the other way, so as to face the air too.
 */
static inline em_global em_mesh_image_side(const em_mesh *mesh, em_global side)
{
    return side - side % 3 + 3 * mesh->images + (3 - side % 3) % 3;
}

/** The geodesic sphere of 20 divisions^2 triangles about the origin, with corners on the sphere. */
int em_mesh_sphere(double radius, int divisions, em_mesh **mesh);

/** Copies, repairs and orients the given triangles, and finds their RWG functions. */
int em_mesh_from_arrays(em_global vertex_count, const vec3 *vertices, em_global triangle_count,
                        const em_global (*triangles)[3], em_mesh **mesh);

/** A mesh or CAD file, and how fine the mesh is to be. Lengths are in metres. */
typedef struct {
    const char *path;
    double unit;       /* of the file's lengths. For a CAD file that states its own, 1 leaves that in force */
    double max_edge;   /* longer edges are split; 0: none */
    double wavelength; /* the shortest that a CAD file's mesh must resolve; 0: none */
    double refinement; /* above 1, all edges become about so many times shorter than they would be */
} em_mesh_source;

/** Not collective. Reads, or meshes, and repairs. */
int em_mesh_read(const em_mesh_source *source, em_mesh **mesh);

/** Collective. The same on rank 0, for all ranks. */
int em_mesh_load(MPI_Comm comm, const em_mesh_source *source, em_mesh **mesh);

/** Not collective. The `cad_checksum` that reading would give, without meshing; 0 if the file is not CAD. */
uint64_t em_mesh_cad_checksum(const em_mesh_source *source);

/** Collective. Ranks other than 0 pass NULL, and get rank 0's mesh. Its arrays are then read-only. */
int em_mesh_broadcast(MPI_Comm comm, em_mesh **mesh);

/** Writes the format that the extension names. A failure leaves any earlier file of that name as it was. */
int em_mesh_write(const em_mesh *mesh, const char *path);

int em_mesh_copy(const em_mesh *mesh, em_mesh **copy);
void em_mesh_destroy(em_mesh **mesh);

/** Whether two meshes have the same triangles in the same order, however each is wound. */
bool em_mesh_same_triangles(const em_mesh *a, const em_mesh *b);

/** Of the vertices, the triangles and the RWG functions. Result files hold it, so it must not change. */
uint64_t em_mesh_checksum(const em_mesh *mesh);

/** Every index is in range, and the two sides of each RWG function lie on one edge. */
bool em_mesh_is_valid(const em_mesh *mesh);

/** Lengths are in metres and angles in degrees. */
typedef struct {
    em_global edges, boundary_edges, junction_edges; /* those with one triangle, and with three or more */
    em_global components;                            /* parts that share no edge */
    em_global solid_triangles;                       /* those with `bounds_solid` */
    em_global genus;                                 /* summed; -1 with junctions or a one-sided surface */
    bool closed;                                     /* every edge has exactly two triangles */
    double area, volume;
    double min_edge, mean_edge, max_edge, min_wavelength;
    double min_angle, min_quality, mean_quality; /* quality: 4 sqrt(3) area / sum of the squared sides */
} em_mesh_facts;

int em_mesh_measure(const em_mesh *mesh, em_mesh_facts *facts);

/**
 * The shortest wavelength that the mesh resolves: 5 mean edges or 3 longest edges, whichever is longer. The
 * highest frequency is the speed of light over this.
 */
double em_mesh_min_wavelength(const em_mesh *mesh);

#endif

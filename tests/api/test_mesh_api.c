/* The public mesh functions, on several ranks. */
#include "echomot.h"
#include "support/check.h"

#include <math.h>
#include <string.h>

static const double XYZ[] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1};
static const int64_t OUTWARD[] = {0, 2, 1, 0, 1, 3, 1, 2, 3, 2, 0, 3},
                     MIXED[] = {0, 1, 2, 0, 1, 3, 1, 3, 2, 2, 0, 3};

static void check_tetrahedron(echomot_mesh *mesh, double size)
{
    double xyz[12], volume;
    int64_t corners[12];
    CHECK(echomot_mesh_vertex_count(mesh) == 4 && echomot_mesh_triangle_count(mesh) == 4);
    CHECK_OK(echomot_mesh_vertices(mesh, xyz));
    CHECK_OK(echomot_mesh_triangles(mesh, corners));
    for (int i = 0; i < 12; i++)
        CHECK(xyz[i] == size * XYZ[i] && corners[i] == OUTWARD[i]);
    CHECK_OK(echomot_mesh_fact(mesh, "volume", &volume));
    CHECK_BELOW(fabs(6 * volume / pow(size, 3) - 1), 1e-14);
    CHECK(echomot_mesh_fact(mesh, "colour", &volume) == ECHOMOT_ERR_INPUT);
}

static void test_every_rank_gets_the_mesh(void)
{
    char path[64];
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    snprintf(path, sizeof path, "tetrahedron_on_%d.ply", ranks);
    echomot_mesh *mesh;
    CHECK_OK(echomot_mesh_from_arrays(4, XYZ, 4, MIXED, &mesh));
    check_tetrahedron(mesh, 1);
    CHECK_OK(echomot_mesh_write(MPI_COMM_WORLD, mesh, path));
    CHECK(echomot_mesh_write(MPI_COMM_WORLD, mesh, "no/such/folder.ply") == ECHOMOT_ERR_IO);
    echomot_mesh_destroy(&mesh);
    echomot_mesh_destroy(&mesh);
    CHECK_OK(echomot_mesh_load(MPI_COMM_WORLD, path, 1e-3, 0, &mesh));
    check_tetrahedron(mesh, 1e-3);
    echomot_mesh_destroy(&mesh);
    CHECK(echomot_mesh_load(MPI_COMM_WORLD, path, 0, 0, &mesh) == ECHOMOT_ERR_INPUT);
    CHECK(echomot_mesh_load(MPI_COMM_WORLD, path, 1, NAN, &mesh) == ECHOMOT_ERR_INPUT);
    remove(path);
    CHECK(echomot_mesh_load(MPI_COMM_WORLD, "absent.ply", 1, 0, &mesh) == ECHOMOT_ERR_INPUT && !mesh);
    CHECK(strstr(echomot_error_message(), "absent.ply"));
}

static void test_bad_arguments(void)
{
    echomot_mesh *mesh;
    const double unbounded[] = {0, 0, 0, 1, 0, 0, 0, INFINITY, 0};
    CHECK(echomot_mesh_from_arrays(3, XYZ, 4, OUTWARD, &mesh) == ECHOMOT_ERR_INPUT && !mesh);
    CHECK(echomot_mesh_from_arrays(3, unbounded, 1, OUTWARD, &mesh) == ECHOMOT_ERR_INPUT);
    CHECK(echomot_mesh_from_arrays(4, XYZ, 0, OUTWARD, &mesh) == ECHOMOT_ERR_INPUT);
    CHECK(echomot_mesh_from_arrays(4, XYZ, INT64_MAX, OUTWARD, &mesh) == ECHOMOT_ERR_INPUT);
    CHECK(echomot_mesh_from_arrays(4, NULL, 4, OUTWARD, &mesh) == ECHOMOT_ERR_INPUT);
    CHECK(echomot_mesh_sphere(-1, 2, &mesh) == ECHOMOT_ERR_INPUT);
    CHECK(echomot_mesh_sphere(1, 0, &mesh) == ECHOMOT_ERR_INPUT);
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    test_every_rank_gets_the_mesh();
    test_bad_arguments();
    MPI_Finalize();
    return 0;
}

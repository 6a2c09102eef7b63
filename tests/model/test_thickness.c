#include "model/thickness.h"
#include "support/bodies.h"

static void thickness_is_that_of_a_flattened_sphere(void)
{
    em_mesh *mesh = graded_sphere(8, 0);
    const em_surface surface = em_surface_of(mesh);
    CHECK_BELOW(fabs(em_surface_thickness(&surface, 0.15) - 1), 0.02);
    for (em_global v = 0; v < mesh->vertex_count; v++)
        mesh->vertices[v].z *= 0.02;
    /* Half of a disc's area lies beyond the radius where it is 1 / sqrt(2) as thick as in the middle. */
    CHECK_BELOW(fabs(em_surface_thickness(&surface, 0.5) / (0.02 * M_SQRT1_2) - 1), 0.15);
    em_mesh_destroy(&mesh);
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    thickness_is_that_of_a_flattened_sphere();
    return MPI_Finalize();
}

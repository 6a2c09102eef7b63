/* The local thickness, and the MFIE weights that follow from it, on spheres flattened more and more. */
#include "model/mfie_weights.h"
#include "model/thickness.h"
#include "support/bodies.h"

enum { TRIANGLES = 1280 };

static em_mesh *flattened_sphere(double flatness)
{
    em_mesh *mesh = graded_sphere(8, 0);
    for (em_global v = 0; v < mesh->vertex_count; v++)
        mesh->vertices[v].z *= flatness;
    mesh->low.z *= flatness, mesh->high.z *= flatness;
    return mesh;
}

static void thickness_is_the_chord(double flatness)
{
    em_mesh *mesh = flattened_sphere(flatness);
    const em_surface surface = em_surface_of(mesh);
    float thickness[TRIANGLES];
    CHECK_OK(em_surface_thickness(&surface, 2, thickness));
    for (em_global t = 0; t < TRIANGLES; t++) {
        const double height = fabs(em_mesh_triangle(mesh, t).centroid.z);
        if (flatness == 1)
            CHECK_BELOW(fabsf(thickness[t] - 1), 0.02);
        else if (height > 0.35 * flatness) /* away from the rim, where neighbours differ much */
            CHECK_BELOW(fabs(thickness[t] / (2 * height) - 1), 0.15);
        CHECK_BELOW(thickness[t], 1.01 * flatness);
    }
    CHECK_OK(em_surface_thickness(&surface, 1e-5, thickness));
    CHECK(thickness[0] == 1e-5F);
    em_mesh_destroy(&mesh);
}

/* Gives the mean square of the EFIE's share. */
static double check_weights(double flatness, double given, double least, double most)
{
    em_mesh *mesh = flattened_sphere(flatness);
    const em_surface surface = em_surface_of(mesh);
    em_pool pool = {0};
    em_mfie_weights weights;
    CHECK_OK(em_mfie_weights_init(&weights, &surface, given, 10, &pool));
    for (em_global t = 0; t < TRIANGLES; t++)
        CHECK_THAT(weights.weight[t] >= least && weights.weight[t] <= most, "%g", weights.weight[t]);
    em_pool_free(&pool);
    em_mesh_destroy(&mesh);
    return weights.mean_share2;
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    thickness_is_the_chord(1);
    thickness_is_the_chord(0.02);
    CHECK(check_weights(1, NAN, 0.25, 0.25) == 0);
    CHECK(check_weights(0.002, NAN, 1e-6, 4e-3) > 0.99);
    CHECK(check_weights(0.002, 0.5, 0.5, 0.5) > 0.99);
    CHECK(check_weights(1, 0, 0, 0) == 1);
    return MPI_Finalize();
}

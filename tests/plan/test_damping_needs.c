/* The planner raises the MFIE weight on long, finely meshed bodies, and tells wires from solids. */
#include "model/mfie_weights.h"
#include "plan/sheets.h"
#include "support/check.h"

/* An ellipsoid of length 1, whose other axes are `girth` long. */
static em_mesh *spindle(double girth, int divisions)
{
    em_mesh *mesh;
    CHECK_OK(em_mesh_sphere(0.5, divisions, &mesh));
    for (vec3 *v = mesh->vertices; v < mesh->vertices + mesh->vertex_count; v++)
        *v = vec3_of(v->x, girth * v->y, girth * v->z);
    mesh->low = vec3_of(-0.5, -girth / 2, -girth / 2);
    mesh->high = vec3_scale(-1, mesh->low);
    return mesh;
}

static double largest_weight(int divisions, double wavenumber, double given)
{
    em_mesh *mesh = spindle(0.2, divisions);
    const em_surface surface = em_surface_of(mesh);
    em_pool pool = {0};
    em_mfie_weights weights;
    CHECK_OK(em_mfie_weights_init(&weights, &surface, given, wavenumber, &pool));
    double largest = 0;
    for (em_global t = 0; t < mesh->triangle_count; t++)
        largest = fmax(largest, weights.weight[t]);
    em_pool_free(&pool);
    em_mesh_destroy(&mesh);
    return largest;
}

static double sensitivity_at(double girth)
{
    em_mesh *mesh = spindle(girth, 12);
    const em_surface surface = em_surface_of(mesh);
    double sensitivity;
    CHECK_OK(em_wire_sensitivity(&surface, 6, &sensitivity));
    em_mesh_destroy(&mesh);
    return sensitivity;
}

int main(void)
{
    CHECK(largest_weight(48, 45, NAN) == 1);
    CHECK(largest_weight(48, 45, 0.5) == 0.5);
    CHECK(largest_weight(24, 45, NAN) == 0.25);
    CHECK(largest_weight(24, 15, NAN) == 0.25);
    CHECK(sensitivity_at(1) == 1 && sensitivity_at(0.15) == 1);
    CHECK(sensitivity_at(0.004) > 4);
    return 0;
}

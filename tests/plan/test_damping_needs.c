/* The planner raises the MFIE weight on long, finely meshed bodies, keeps the orders equal on their thin
 * parts, and tells wires from solids. */
#include "model/mfie_weights.h"
#include "plan/plan.h"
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

/* Of the top level, on a long wing, at a tolerance where one more node in time would be the cheapest plan. */
static int extra_time_order(int divisions, double thickness)
{
    em_mesh *mesh = spindle(0.25, divisions);
    for (vec3 *v = mesh->vertices; v < mesh->vertices + mesh->vertex_count; v++)
        v->z *= thickness / 0.25;
    mesh->low.z = -thickness / 2, mesh->high.z = thickness / 2;
    em_case *spec;
    em_incident *incident;
    em_plan *plan;
    CHECK_OK(em_case_parse("[medium]\nepsilon=1\nmu=1\n[incident]\nmax_frequency=6\n"
                           "[solver]\nleaf_width=0.05\nlevels=1\ntolerance=1.2e-2\n",
                           &spec));
    CHECK_OK(em_incident_create(spec, mesh, &incident));
    CHECK_OK(em_plan_create(spec, mesh, incident, (em_resources){1, 1, 1e12, 1}, &plan));
    const int extra = plan->method.far.level[1].time_order - plan->method.far.level[1].space_order;
    em_plan_destroy(&plan);
    em_incident_destroy(&incident);
    em_case_destroy(&spec);
    em_mesh_destroy(&mesh);
    return extra;
}

int main(void)
{
    CHECK(extra_time_order(32, 0.01) == 0);
    CHECK(largest_weight(48, 45, NAN) == 1);
    CHECK(largest_weight(48, 45, 0.5) == 0.5);
    CHECK(largest_weight(24, 45, NAN) == 0.25);
    CHECK(largest_weight(24, 15, NAN) == 0.25);
    CHECK(sensitivity_at(1) == 1 && sensitivity_at(0.15) == 1);
    CHECK(sensitivity_at(0.004) > 4);
    return 0;
}

/* A large plan takes the lean top on few ranks, and its record forces the same plan on many. */
#include "plan/plan.h"
#include "plan/record.h"
#include "support/bodies.h"

static double peak_bytes(const em_plan *plan, bool lean)
{
    em_far_scheme scheme = plan->method.far;
    scheme.lean_top = lean;
    const em_rank_cost cost = em_cost_model_predict(&plan->method.counts, &scheme, 1);
    return em_cost_model_peak_bytes(&cost, 1);
}

static void check_sphere(int divisions, const char *text, bool lean)
{
    em_mesh *mesh = graded_sphere(divisions, 0);
    em_case *spec;
    em_incident *incident;
    em_plan *plan, *again;
    CHECK_OK(em_case_parse(text, &spec));
    CHECK_OK(em_incident_create(spec, mesh, &incident));
    CHECK_OK(em_plan_create(spec, mesh, incident, (em_resources){1, 1, 1e12, 1}, &plan));
    CHECK(plan->outline.fast && plan->method.far.lean_top == lean && !plan->method.far.efie_alone);
    CHECK((peak_bytes(plan, false) >= 8e9) == lean);
    CHECK_BELOW(peak_bytes(plan, lean), 8e9);

    char *record;
    CHECK_OK(em_plan_comment(&plan->method, &spec->solver, &spec->pool, "", &record));
    CHECK_OK(em_plan_recall(record, &spec->solver));
    CHECK_OK(em_plan_create(spec, mesh, incident, (em_resources){128, 2, 1e9, 1}, &again));
    CHECK(again->outline.checksum == plan->outline.checksum && !again->method.far.lean_top);
    em_plan_destroy(&again);
    CHECK_OK(em_plan_create(spec, mesh, incident, (em_resources){16, 2, 5e8, 1}, &again));
    CHECK(again->method.far.lean_top == lean); /* the spectral form of the large one does not fit */
    em_plan_destroy(&again);
    em_plan_destroy(&plan);
    em_incident_destroy(&incident);
    em_case_destroy(&spec);
    em_mesh_destroy(&mesh);
}

#define SPHERE_CASE "[medium]\nepsilon=1\nmu=1\n[solver]\nmethod=fmm\ntolerance=1e-2\n[incident]\n"

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    check_sphere(12, SPHERE_CASE "max_frequency=2\n", false);
    check_sphere(48, SPHERE_CASE "max_frequency=10\n", true);
    return MPI_Finalize();
}

/* A plan does not depend on the machine, and the record of it in a result forces the same plan again. */
#include "plan/plan.h"
#include "plan/record.h"
#include "support/bodies.h"

static em_plan *plan_for(const em_case *spec, const em_mesh *mesh, const em_incident *incident,
                         em_resources resources)
{
    em_plan *plan;
    CHECK_OK(em_plan_create(spec, mesh, incident, resources, &plan));
    CHECK(plan->outline.fast);
    return plan;
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    const em_resources small = {1, 1, 1e6, 1}, large = {5, 4, 1e11, 5};
    em_mesh *mesh = graded_sphere(12, 0.2);
    em_case *spec;
    em_incident *incident;
    CHECK_OK(em_case_parse("[medium]\nepsilon=1\nmu=1\n[incident]\ntheta=40\nphi=10,200\npolarization=phi\n"
                           "sigma=0.3\n[solver]\nmethod=fmm\ntolerance=1e-2\n",
                           &spec));
    CHECK_OK(em_incident_create(spec, mesh, &incident));

    em_plan *cramped = plan_for(spec, mesh, incident, small), *plan = plan_for(spec, mesh, incident, large);
    CHECK(cramped->outline.checksum == plan->outline.checksum && cramped->outline.step == plan->outline.step);
    CHECK(cramped->outline.wave_block == 1 && plan->outline.wave_block == 2);
    CHECK(em_plan_check_memory(cramped) == ECHOMOT_ERR_MEMORY);
    CHECK_OK(em_plan_check_memory(plan));
    CHECK_BELOW(plan->method.error, spec->solver.tolerance);

    /* A tighter tolerance stands in for a planner that would now choose otherwise. */
    em_case tighter = *spec;
    tighter.solver.tolerance /= 5;
    em_plan *other = plan_for(&tighter, mesh, incident, large);
    CHECK(other->outline.checksum != plan->outline.checksum);
    em_plan_destroy(&other);
    char *record;
    CHECK_OK(em_plan_comment(&plan->method, &spec->solver, &spec->pool, "", &record));
    CHECK_OK(em_plan_recall(record, &tighter.solver));
    other = plan_for(&tighter, mesh, incident, large);
    CHECK(other->outline.checksum == plan->outline.checksum);

    em_plan_destroy(&other);
    em_plan_destroy(&plan);
    em_plan_destroy(&cramped);
    em_incident_destroy(&incident);
    em_case_destroy(&spec);
    em_mesh_destroy(&mesh);
    return MPI_Finalize();
}

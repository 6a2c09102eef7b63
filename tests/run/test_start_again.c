/* A run that discards its attempt and starts again gives the result of a run that had the new options all
 * along. */
#include "run/loop.h"
#include "solve/petsc_session.h"
#include "support/bodies.h"
#include "support/stored.h"

#include <unistd.h>

enum { STEPS = 30, STOP = 12, TRIANGLES = 80, VALUES = STEPS * TRIANGLES * 3 };
static const char RESULT[] = "start_again.h5";

static em_run *create(const em_mesh *mesh, const char *weight)
{
    em_case *spec;
    em_run *run;
    CHECK_OK(em_case_parse("[medium]\nepsilon=1\nmu=1\n[incident]\nsigma=0.4\n[time]\nstep=0.1\nsteps=30\n"
                           "[output]\noverwrite=yes\n",
                           &spec));
    CHECK_OK(em_case_set(spec, "output.file", RESULT));
    CHECK_OK(em_case_set(spec, "solver.theta", weight));
    CHECK_OK(em_run_create(MPI_COMM_WORLD, spec, mesh, &run));
    em_case_destroy(&spec);
    return run;
}

/* Returns the number of steps that were left. */
static int run_to_end(em_run *run, float *current)
{
    int steps = 0;
    for (; !run->done; steps++)
        CHECK_OK(em_run_step(run));
    MPI_Barrier(MPI_COMM_WORLD);
    read_stored_current(RESULT, 0, STEPS, TRIANGLES, current);
    MPI_Barrier(MPI_COMM_WORLD);
    em_run_destroy(&run);
    return steps;
}

static double difference(const float *found, const float *expected)
{
    mismatch m = {0};
    for (int i = 0; i < VALUES; i++)
        compare(&m, found[i], expected[i]);
    return relative_error(m);
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    CHECK_OK(em_petsc_open(MPI_COMM_WORLD, 0, NULL));
    static float first[VALUES], second[VALUES], again[VALUES];
    em_mesh *mesh;
    CHECK_OK(em_mesh_sphere(1, 2, &mesh));
    run_to_end(create(mesh, "1"), first);
    run_to_end(create(mesh, "0.2"), second);
    CHECK(difference(first, second) > 1e-3);

    em_run *run = create(mesh, "1");
    for (int step = 0; step < STOP; step++)
        CHECK_OK(em_run_step(run));
    CHECK_OK(em_run_save(run));
    const em_file_names names = run->files.names;
    CHECK(em_disk_holds(names.checkpoint));
    em_case changed = *run->inputs.spec;
    changed.solver.mfie_weight = 0.2;
    CHECK_OK(em_run_start_again(run, &changed));
    CHECK(!em_disk_holds(names.checkpoint));
    CHECK(run_to_end(run, again) == STEPS);
    CHECK_BELOW(difference(again, second), 1e-6);

    unlink(names.result);
    unlink(names.checkpoint);
    unlink(names.xdmf);
    em_mesh_destroy(&mesh);
    em_petsc_close(MPI_COMM_WORLD);
    return MPI_Finalize();
}

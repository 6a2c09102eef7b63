/* A run inside someone else's program: on part of its ranks, with or without its PETSc, step by step. */
#include "support/check.h"
#include "support/stored.h"

#include <petscsys.h>
#include <signal.h>
#include <unistd.h>

enum { TRIANGLES = 80, STEPS = 30, STOP = 12 };

static echomot_run *create(MPI_Comm comm, const echomot_mesh *mesh, const char *file)
{
    const char *const keys[][2] = {{"medium.epsilon", "1"}, {"medium.mu", "1"},   {"incident.sigma", "0.4"},
                                   {"time.step", "0.1"},    {"time.steps", "30"}, {"output.file", file}};
    echomot_case *spec;
    echomot_run *run;
    CHECK_OK(echomot_case_create(&spec));
    for (size_t k = 0; k < sizeof keys / sizeof keys[0]; k++)
        CHECK_OK(echomot_case_set(spec, keys[k][0], keys[k][1]));
    CHECK_OK(echomot_case_set(spec, "output.overwrite", "yes"));
    CHECK(echomot_run_create(comm, spec, NULL, &run) == ECHOMOT_ERR_INPUT && !run);
    CHECK_OK(echomot_run_create(comm, spec, mesh, &run));
    echomot_case_destroy(&spec);
    return run;
}

/* The first call notes the handlers, since an MPI may have installed some of its own. */
static void check_signals_untouched(void)
{
    static struct sigaction first[4];
    static int calls;
    const int numbers[] = {SIGTERM, SIGUSR1, SIGHUP, SIGQUIT};
    for (int k = 0; k < 4; k++) {
        struct sigaction action;
        sigaction(numbers[k], NULL, &action);
        if (calls == 0)
            first[k] = action;
        CHECK(action.sa_handler == first[k].sa_handler);
    }
    calls++;
}

static void check_file_holds(const char *file, double (*current)[3 * TRIANGLES])
{
    static float stored[STEPS][3 * TRIANGLES];
    read_stored_current(file, 0, STEPS, TRIANGLES, stored[0]);
    double peak = 0, error = 0;
    for (int a = 0; a < STEPS; a++)
        for (int k = 0; k < 3 * TRIANGLES; k++) {
            peak = fmax(peak, fabs(current[a][k]));
            error = fmax(error, fabs(stored[a][k] - current[a][k]));
        }
    CHECK(peak > 1);
    CHECK_BELOW(error, 1e-5 * peak);
}

/* Each half of the world runs alone, with the library's own PETSc. */
static void step_on_half(const echomot_mesh *mesh, int rank, double (*current)[3 * TRIANGLES])
{
    MPI_Comm half;
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, 0, &half);
    const char *file = rank % 2 ? "api_odd.h5" : "api_even.h5";
    echomot_run *run = create(half, mesh, file);
    CHECK(echomot_run_triangle_count(run) == TRIANGLES && echomot_run_wave_count(run) == 1);
    CHECK(echomot_run_current(run, 0, current[0]) == ECHOMOT_ERR_INPUT);
    int steps = 0;
    while (!echomot_run_done(run)) {
        CHECK_OK(echomot_run_step(run));
        CHECK(++steps <= STEPS);
        CHECK_BELOW(fabs(echomot_run_time(run) - 0.1 * steps), 1e-12);
        CHECK_OK(echomot_run_current(run, 0, current[steps]));
        check_signals_untouched();
    }
    CHECK(steps == STEPS && echomot_run_set_restart(run, 1) == ECHOMOT_ERR_INPUT);
    echomot_run_destroy(&run);
    CHECK(!PetscInitializeCalled);
    check_file_holds(file, current);
    MPI_Comm_free(&half);
}

/* The last rank alone asks to stop, and a second run finishes the job. */
static void stop_and_resume(const echomot_mesh *mesh, bool is_last, double (*current)[3 * TRIANGLES])
{
    const char *const options[] = {"-ksp_rtol", "1e-10"};
    echomot_run *run = create(MPI_COMM_WORLD, mesh, "api_whole.h5");
    CHECK_OK(echomot_run_set_petsc_options(run, 2, options));
    for (int step = 1; step < STOP; step++)
        CHECK_OK(echomot_run_step(run));
    if (is_last)
        echomot_run_request_stop(run);
    CHECK(echomot_run_to_end(run) == ECHOMOT_STOPPED && echomot_run_done(run));
    CHECK(echomot_run_step(run) == ECHOMOT_STOPPED);
    echomot_run_destroy(&run);
    run = create(MPI_COMM_WORLD, mesh, "api_whole.h5");
    CHECK_OK(echomot_run_set_restart(run, 1));
    CHECK_OK(echomot_run_step(run));
    CHECK_BELOW(fabs(echomot_run_time(run) - 0.1 * (STOP + 1)), 1e-12);
    CHECK_OK(echomot_run_to_end(run));
    echomot_run_destroy(&run);
    check_file_holds("api_whole.h5", current);
}

int main(int argc, char **argv)
{
    static double current[STEPS + 1][3 * TRIANGLES];
    int provided, rank, ranks;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    check_signals_untouched();
    echomot_mesh *mesh;
    CHECK_OK(echomot_mesh_sphere(0.5, 2, &mesh));
    step_on_half(mesh, rank, current);
    CHECK(PetscInitializeNoArguments() == 0);
    stop_and_resume(mesh, rank == ranks - 1, current);
    CHECK(PetscInitializeCalled && PetscFinalize() == 0);
    echomot_mesh_destroy(&mesh);
    MPI_Finalize();
    return 0;
}

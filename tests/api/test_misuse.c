/* Whatever a caller gets wrong, on one rank or on all, comes back as an error on every rank. */
#include "support/check.h"
#include "support/leaks.h"

#include <string.h>

static bool is_last;

static void check_refused(int status, const char *saying)
{
    CHECK_THAT(status == ECHOMOT_ERR_INPUT && strstr(echomot_error_message(), saying),
               "%d, '%s'; expected '%s'", status, echomot_error_message(), saying);
}

/* Every function that takes a communicator. */
static void check_unusable(MPI_Comm comm, const echomot_case *spec, const echomot_mesh *mesh,
                           const char *saying)
{
    echomot_case *read;
    echomot_mesh *loaded;
    echomot_run *run;
    echomot_result *result;
    check_refused(echomot_case_read(comm, "case.ini", &read), saying);
    check_refused(echomot_mesh_load(comm, "mesh.off", 1, 0, &loaded), saying);
    check_refused(echomot_mesh_write(comm, mesh, "mesh.off"), saying);
    check_refused(echomot_run_create(comm, spec, mesh, &run), saying);
    check_refused(echomot_result_open(comm, "misuse.h5", &result), saying);
    CHECK(!read && !loaded && !run && !result);
}

static void check_one_rank_lacks_a_path(void)
{
    const char *path = is_last ? NULL : "absent";
    echomot_case *spec;
    echomot_mesh *mesh;
    echomot_result *result;
    check_refused(echomot_case_read(MPI_COMM_WORLD, path, &spec), "null pointer");
    check_refused(echomot_mesh_load(MPI_COMM_WORLD, path, 1, 0, &mesh), "null pointer");
    check_refused(echomot_result_open(MPI_COMM_WORLD, path, &result), "null pointer");
}

static void check_ranks_differ_in_a_run(echomot_case *spec, const echomot_mesh *mesh)
{
    echomot_run *run;
    echomot_mesh *other;
    CHECK_OK(echomot_mesh_sphere(0.6, 1, &other));
    check_refused(echomot_run_create(MPI_COMM_WORLD, spec, is_last ? other : mesh, &run), "mesh differs");
    check_refused(echomot_run_create(MPI_COMM_WORLD, spec, is_last ? NULL : mesh, &run), "mesh differs");
    echomot_mesh_destroy(&other);
    CHECK_OK(echomot_case_set(spec, "time.steps", is_last ? "41" : "40"));
    check_refused(echomot_run_create(MPI_COMM_WORLD, spec, mesh, &run), "time.steps differs");
    CHECK_OK(echomot_case_set(spec, "time.steps", NULL));

    double current[3 * 20];
    CHECK_OK(echomot_run_create(MPI_COMM_WORLD, spec, mesh, &run));
    check_refused(echomot_run_dry(run, is_last ? -1 : 0, 0, NULL), "negative");
    check_refused(echomot_run_set_restart(run, is_last), "differ");
    check_refused(echomot_run_set_petsc_options(run, is_last, (const char *[]){"-ksp_monitor"}), "differ");
    CHECK_OK(echomot_run_to_end(run));
    check_refused(echomot_run_current(run, 0, is_last ? NULL : current), "null pointer");
    check_refused(echomot_run_current(run, is_last, current), "different waves");
    echomot_run_destroy(&run);
}

static void check_ranks_differ_in_a_request(void)
{
    const double frequency[] = {1e7, 2e7}, angles[] = {0, 0, 0}, point[] = {0, 0, 2};
    const int64_t triangle = is_last;
    double rcs[4];
    echomot_result *r;
    echomot_series *series;
    CHECK_OK(echomot_result_open(MPI_COMM_WORLD, "misuse.h5", &r));
    check_refused(echomot_result_monostatic_rcs(r, 1, frequency, is_last ? NULL : rcs), "null pointer");
    check_refused(echomot_result_monostatic_rcs(r, 1 + is_last, frequency, rcs), "different frequencies");
    check_refused(echomot_result_rcs(r, is_last, 1, frequency, 1, angles, rcs), "different waves");
    check_refused(echomot_result_far_field(r, 0, 1, is_last ? NULL : angles, &series), "no angles");
    check_refused(echomot_result_probe(r, 0, 1, is_last ? angles : point, &series), "different points");
    check_refused(echomot_result_current(r, 0, 1, &triangle, &series), "different triangles");
    CHECK_OK(echomot_result_rcs(r, 0, 1, frequency, 1, angles, rcs));
    CHECK(rcs[0] > 0);
    echomot_result_close(&r);
}

static void check_convergence(const echomot_case *spec, const echomot_mesh *mesh)
{
    const double frequency[] = {3e7, 4e7};
    double change[2][2], shared[2];
    echomot_result *given, *finer;
    MPI_Comm world = MPI_COMM_WORLD;
    check_refused(
        echomot_convergence(world, spec, mesh, 0, 1, frequency, &given, &finer, is_last ? NULL : *change),
        "null pointer");
    check_refused(echomot_convergence(world, spec, mesh, 2 + is_last, 0, NULL, &given, &finer, NULL),
                  "different refinements");
    check_refused(echomot_convergence(world, spec, mesh, 0, 1, frequency + is_last, &given, &finer, *change),
                  "different frequencies");
    CHECK(!given && !finer);
    CHECK_OK(echomot_convergence(world, spec, mesh, 0, 2, frequency, &given, &finer, *change));
    CHECK(echomot_result_triangle_count(finer) == 4 * echomot_result_triangle_count(given));
    CHECK(change[1][1] > 0 && change[1][0] == change[1][1]);
    check_refused(echomot_result_change(given, finer, -1, frequency, *change), "no frequencies");
    check_refused(echomot_result_shared_frequencies(given, finer, 0, shared), "0 frequencies");
    CHECK_OK(echomot_result_shared_frequencies(given, finer, 2, shared));
    CHECK(shared[0] == 2.5e7 && shared[1] == 5e7);
    echomot_result_close(&given);
    echomot_result_close(&finer);
}

int main(int argc, char **argv)
{
    echomot_case *spec;
    echomot_mesh *mesh;
    CHECK_OK(echomot_mesh_sphere(0.5, 1, &mesh));
    CHECK_OK(echomot_case_create(&spec));
    CHECK_OK(echomot_case_set(spec, "incident.max_frequency", "5e7"));
    CHECK_OK(echomot_case_set(spec, "output.file", "misuse.h5"));
    CHECK_OK(echomot_case_set(spec, "output.overwrite", "yes"));
    check_unusable(MPI_COMM_WORLD, spec, mesh, "before MPI_Init");

    int provided, rank, ranks;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    is_last = rank == ranks - 1;
    check_unusable(MPI_COMM_NULL, spec, mesh, "MPI_COMM_NULL");
    check_one_rank_lacks_a_path();
    check_ranks_differ_in_a_run(spec, mesh);
    check_ranks_differ_in_a_request();
    check_convergence(spec, mesh);
    echomot_run *run;
    echomot_result *result;
    excuse_leaks(true); /* neither can be freed once MPI has ended */
    CHECK_OK(echomot_result_open(MPI_COMM_WORLD, "misuse.h5", &result));
    CHECK_OK(echomot_run_create(MPI_COMM_WORLD, spec, mesh, &run));
    excuse_leaks(false);
    MPI_Finalize();

    check_refused(echomot_run_step(run), "after MPI_Finalize");
    echomot_run_destroy(&run);
    echomot_result_close(&result);
    CHECK(!run && !result);
    check_unusable(MPI_COMM_WORLD, spec, mesh, "after MPI_Finalize");
    echomot_case_destroy(&spec);
    echomot_mesh_destroy(&mesh);
    return 0;
}

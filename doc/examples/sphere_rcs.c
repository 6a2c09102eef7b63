/* Lights a metal sphere with a pulse, watches the current as it marches, and prints the sphere's RCS. */
#include <echomot.h>
#include <stdlib.h>

#define TRY(call)                                                                                            \
    do {                                                                                                     \
        const int status = (call);                                                                           \
        if (status != ECHOMOT_OK)                                                                            \
            return status;                                                                                   \
    } while (0)

typedef struct {
    echomot_mesh *mesh;
    echomot_case *spec;
    echomot_run *run;
    echomot_result *result;
    double *current; /* [triangle][3] */
    double peak;     /* of the current's components, A/m */
} job;

static int set_up(job *j)
{
    TRY(echomot_mesh_sphere(0.5, 4, &j->mesh));
    TRY(echomot_case_create(&j->spec));
    TRY(echomot_case_set(j->spec, "incident.max_frequency", "2e8"));
    TRY(echomot_case_set(j->spec, "output.file", "sphere.h5"));
    return echomot_run_create(MPI_COMM_WORLD, j->spec, j->mesh, &j->run);
}

/* echomot_run_to_end does the same, for a caller who need not look at each step. */
static int march(job *j)
{
    const int64_t values = 3 * echomot_run_triangle_count(j->run);
    j->current = calloc((size_t)values, sizeof *j->current);
    if (!j->current)
        return MPI_Abort(MPI_COMM_WORLD, 1);
    while (!echomot_run_done(j->run)) {
        TRY(echomot_run_step(j->run));
        TRY(echomot_run_current(j->run, 0, j->current));
        for (int64_t k = 0; k < values; k++) {
            const double size = j->current[k] < 0 ? -j->current[k] : j->current[k];
            j->peak = size > j->peak ? size : j->peak;
        }
    }
    return ECHOMOT_OK;
}

static int solve(job *j, int rank)
{
    TRY(set_up(j));
    TRY(march(j));
    const double frequency = 1e8;
    double rcs[2]; /* the theta and phi parts */
    TRY(echomot_result_open(MPI_COMM_WORLD, echomot_run_result_file(j->run), &j->result));
    TRY(echomot_result_monostatic_rcs(j->result, 1, &frequency, rcs));
    if (rank == 0)
        printf("peak current: %.4g A/m\nRCS at 100 MHz: %.4g m^2\n", j->peak, rcs[0]);
    return ECHOMOT_OK;
}

int main(int argc, char **argv)
{
    int provided, rank;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);

    job j = {0};
    const int status = solve(&j, rank);
    if (status != ECHOMOT_OK && rank == 0)
        fprintf(stderr, "%s\n", echomot_error_message());

    free(j.current);
    echomot_result_close(&j.result);
    echomot_run_destroy(&j.run);
    echomot_case_destroy(&j.spec);
    echomot_mesh_destroy(&j.mesh);
    MPI_Finalize();
    return status == ECHOMOT_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* Properties of the whole march, on a graded sphere with a tree of several levels. */
#include "march/march.h"
#include "support/bodies.h"

#include <petscsys.h>
#include <string.h>

enum { STEPS = 180, WAVES = 2 };

typedef struct {
    em_pool pool;
    em_case *spec;
    em_incident *incident;
    em_plan *plan;
    em_march *march;
    em_timers timers;
    em_march_scatter *all, *share; /* every function on every rank; every function on the last rank */
    size_t floats;                 /* of a step */
} job;

static void start(job *j, MPI_Comm comm, const em_mesh *mesh, const char *solver)
{
    char text[500];
    snprintf(text, sizeof text,
             "[medium]\nepsilon=1\nmu=1\n[incident]\ntheta=40\nphi=10,200\npolarization=phi\nsigma=0.3\n"
             "[time]\nstep=0.04\n[solver]\nwave_groups=1\n%s",
             solver);
    int rank, ranks;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    *j = (job){.floats = (size_t)WAVES * mesh->rwg_count};
    CHECK_OK(em_case_parse(text, &j->spec));
    CHECK_OK(em_incident_create(j->spec, mesh, &j->incident));
    CHECK_OK(em_plan_create(j->spec, mesh, j->incident, (em_resources){ranks, 1, 1e10, 1}, &j->plan));
    empty_second_rank(j->plan->partition);
    CHECK_OK(em_march_create(comm, j->plan, &j->timers, &j->march));
    em_global *functions;
    CHECK_OK(EM_ALLOC(&j->pool, functions, mesh->rwg_count));
    for (em_global f = 0; f < mesh->rwg_count; f++)
        functions[f] = f;
    CHECK_OK(em_march_add_scatter(j->march, mesh->rwg_count, functions, &j->all));
    CHECK_OK(em_march_add_scatter(j->march, rank == ranks - 1 ? mesh->rwg_count : 0, functions, &j->share));
}

static void stop(job *j)
{
    em_march_destroy(&j->march);
    em_plan_destroy(&j->plan);
    em_incident_destroy(&j->incident);
    em_case_destroy(&j->spec);
    em_pool_free(&j->pool);
}

/* Gives [step][wave][function], of which the steps before `first` are replayed from `earlier`. */
static float *solve(job *j, int first, const float *earlier)
{
    float *currents;
    em_step_norms norms[WAVES];
    CHECK_OK(EM_ALLOC(&j->pool, currents, STEPS * j->floats));
    em_march_begin(j->march, 0, WAVES);
    for (int b = em_max(0, first - em_march_horizon(j->march)); b < first; b++)
        em_march_replay(j->march, j->share, b, earlier + b * j->floats);
    for (int b = first; b < STEPS; b++) {
        CHECK_OK(em_march_step(j->march, norms));
        em_march_read(j->march, j->all, b, currents + b * j->floats);
    }
    return currents;
}

static double difference(const job *j, const float *found, const float *expected, int first)
{
    mismatch m = {0};
    for (size_t i = first * j->floats; i < STEPS * j->floats; i++)
        compare(&m, found[i], expected[i]);
    return relative_error(m);
}

int main(int argc, char **argv)
{
    CHECK(PetscInitialize(&argc, &argv, NULL, NULL) == 0);
    const char *tree = "levels=2\nleaf_width=0.16\nspace_order=3,4\ntime_order=3,4\n";
    em_mesh *mesh = graded_sphere(6, 0.4);
    job fast, alone, direct;
    start(&fast, MPI_COMM_WORLD, mesh, tree);
    CHECK(fast.plan->method.tree->depth == 2 && fast.plan->method.counts.level[1].triangles > 0);
    const float *currents = solve(&fast, 0, NULL);

    /* The horizon suffices to resume, at steps that end an interval and at steps that do not. */
    const int later = em_round_up(em_march_horizon(fast.march) + 4, 8);
    CHECK_BELOW(later + 13, STEPS - 20);
    for (int first = later; first <= later + 13; first += 13)
        CHECK_BELOW(difference(&fast, solve(&fast, first, currents), currents, first), 1e-5);

    start(&alone, MPI_COMM_SELF, mesh, tree);
    CHECK_BELOW(difference(&fast, currents, solve(&alone, 0, NULL), 0), 1e-5);

    start(&direct, MPI_COMM_WORLD, mesh, "method=direct\n");
    CHECK_BELOW(difference(&fast, currents, solve(&direct, 0, NULL), 0), fast.plan->method.error);
    stop(&fast);
    stop(&alone);
    stop(&direct);
    em_mesh_destroy(&mesh);
    return PetscFinalize();
}

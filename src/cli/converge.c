/* The command `converge`. */
#include "case_input.h"
#include "query.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { DEFAULT_FREQUENCIES = 10 };

typedef struct {
    echomot_case *spec;
    echomot_result *given, *finer;
    int count;
    double *frequencies;
    double *change; /* [count][2]: the mean and the largest */
} study;

static double area_of(const echomot_result *result)
{
    echomot_mesh *mesh = NULL;
    double area = NAN;
    if (echomot_result_mesh(result, &mesh) == ECHOMOT_OK)
        echomot_mesh_fact(mesh, "area", &area);
    echomot_mesh_destroy(&mesh);
    return area;
}

static void print_table(const study *s, FILE *out)
{
    fputs(echomot_result_source(s->given) == ECHOMOT_PORTS
              ? "frequency_hz,mean_change_s,largest_change_s\n"
              : "frequency_hz,mean_change_db,largest_change_db\n",
          out);
    for (size_t f = 0; f < (size_t)s->count; f++)
        fprintf(out, "%.12g,%.4g,%.4g\n", s->frequencies[f], s->change[2 * f], s->change[2 * f + 1]);
    fflush(out); /* so that the summary comes after it */
}

static void print_summary(const study *s)
{
    static const char *const quantities[] = {
        [ECHOMOT_PLANE_WAVE] = "the monostatic RCS", [ECHOMOT_DIPOLE] = "the gain", [ECHOMOT_PORTS] = "S"};
    const int source = echomot_result_source(s->given);
    const char *unit = source == ECHOMOT_PORTS ? "" : " dB";
    double mean = 0;
    size_t worst = 0;
    for (size_t f = 0; f < (size_t)s->count; f++) {
        mean += s->change[2 * f] / s->count;
        worst = s->change[2 * f + 1] > s->change[2 * worst + 1] ? f : worst;
    }
    const int64_t before = echomot_result_triangle_count(s->given),
                  after = echomot_result_triangle_count(s->finer);
    fprintf(stderr,
            "From %" PRId64 " to %" PRId64
            " triangles, %s moves by %.2g%s on average, and at most by %.2g%s, at %.4g Hz.\n",
            before, after, quantities[source], mean, unit, s->change[2 * worst + 1], unit,
            s->frequencies[worst]);
    fprintf(stderr,
            "If the error falls at least as fast as the edges, that on the coarser mesh is 1 to %.2g times "
            "this.\n",
            1 / (1 - sqrt((double)before / (double)after)));
    fprintf(stderr, "The finer result is %s.\n", echomot_result_file(s->finer));
    if (fabs(area_of(s->finer) / area_of(s->given) - 1) < 1e-9)
        fputs("Both meshes have the same flat facets. If these stand for a curved surface, that error does "
              "not show here.\n",
              stderr);
}

static int check(const cli_arguments *arguments, study *s)
{
    double refinement = 0;
    CLI_TRY(cli_number(arguments, "--refinement", &refinement));
    if (refinement == 0 && cli_given(arguments, "--refinement"))
        return cli_fail(ECHOMOT_ERR_INPUT, "--refinement must be above 1");
    CLI_TRY(cli_list(arguments, "--frequency", &s->frequencies, &s->count));
    CLI_TRY(query_allocate(2 * (size_t)(s->count > 0 ? s->count : DEFAULT_FREQUENCIES), &s->change));
    echomot_catch_signals(true);
    CLI_TRY(case_input_read(arguments, &s->spec));
    CLI_TRY(echomot_convergence(MPI_COMM_WORLD, s->spec, NULL, refinement, s->count, s->frequencies,
                                &s->given, &s->finer, s->change));
    if (s->count == 0) {
        s->count = DEFAULT_FREQUENCIES;
        CLI_TRY(query_allocate(DEFAULT_FREQUENCIES, &s->frequencies));
        CLI_TRY(echomot_result_shared_frequencies(s->given, s->finer, s->count, s->frequencies));
        CLI_TRY(echomot_result_change(s->given, s->finer, s->count, s->frequencies, s->change));
    }
    if (arguments->out) {
        print_table(s, arguments->out);
        print_summary(s);
    }
    return ECHOMOT_OK;
}

static int run(const cli_arguments *arguments)
{
    study s = {0};
    const int status = check(arguments, &s);
    echomot_result_close(&s.given);
    echomot_result_close(&s.finer);
    echomot_case_destroy(&s.spec);
    free(s.frequencies);
    free(s.change);
    return status;
}

static const cli_option options[] = {
    CASE_SET_OPTION,
    {.name = "--frequency", .value = "LIST", .help = "in Hz; default: ten over the band"},
    {.name = "--refinement", .value = "R", .help = "edges and step become R times shorter; default: 1.5"},
    CASE_OVERWRITE_OPTION,
    {0},
};

const cli_command cli_converge = {
    .name = "converge",
    .operands = {"CASE.ini"},
    .summary = "solve a case again on a finer mesh and step, and print how far the answer moves",
    .details = "It compares the monostatic RCS, the ports' S, or a dipole's gain. The finer result is\n"
               "NAME.finer.h5. Results of the same case are reused, or resumed if they are unfinished.",
    .options = options,
    .run = run,
};

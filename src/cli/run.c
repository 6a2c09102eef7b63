/* The command `run`. */
#include "case_input.h"

enum { MOST_RANKS = 1 << 20, MOST_THREADS = 4096 };

static int run_case(const cli_arguments *arguments, echomot_case **spec, echomot_run **run)
{
    const bool dry = cli_given(arguments, "--dry-run"), restart = cli_given(arguments, "--restart");
    int ranks = 0, threads = 0;
    CLI_TRY(cli_integer(arguments, "--ranks", 1, MOST_RANKS, &ranks));
    CLI_TRY(cli_integer(arguments, "--threads", 1, MOST_THREADS, &threads));
    if (!dry && (ranks || threads))
        return cli_fail(ECHOMOT_ERR_INPUT, "--ranks and --threads go with --dry-run; a real run takes them "
                                           "from mpirun and OMP_NUM_THREADS");
    if (restart && cli_given(arguments, "--overwrite"))
        return cli_fail(ECHOMOT_ERR_INPUT, "give --restart or --overwrite, not both");
    echomot_catch_signals(!dry);
    CLI_TRY(case_input_read(arguments, spec));
    CLI_TRY(echomot_run_create(MPI_COMM_WORLD, *spec, NULL, run));
    CLI_TRY(echomot_run_set_restart(*run, restart));
    CLI_TRY(echomot_run_set_petsc_options(*run, arguments->rest_count, (const char *const *)arguments->rest));
    if (dry)
        return echomot_run_dry(*run, ranks, threads, arguments->out);
    CLI_TRY(echomot_run_to_end(*run));
    if (arguments->out)
        fputs("to see how much this depends on the mesh and the step, give the case to 'echomot converge'\n",
              stderr);
    return ECHOMOT_OK;
}

static int run_command(const cli_arguments *arguments)
{
    echomot_case *spec = NULL;
    echomot_run *run = NULL;
    const int status = run_case(arguments, &spec, &run);
    echomot_run_destroy(&run);
    echomot_case_destroy(&spec);
    return status;
}

static const cli_option options[] = {
    CASE_SET_OPTION,
    {.name = "--dry-run", .help = "print the plan, its memory and its time, and write nothing"},
    {.name = "--ranks", .value = "P", .help = "with --dry-run: assume P ranks"},
    {.name = "--threads", .value = "T", .help = "with --dry-run: assume T threads on each rank"},
    {.name = "--restart", .help = "go on from the last checkpoint, on any number of ranks"},
    CASE_OVERWRITE_OPTION,
    {0},
};

const cli_command cli_run = {
    .name = "run",
    .operands = {"CASE.ini"},
    .summary = "solve a case and write its result file",
    .details = "SIGUSR1 and SIGTERM stop the run on a checkpoint, with exit status 75.",
    .options = options,
    .rest = "PETSc options",
    .run = run_command,
};

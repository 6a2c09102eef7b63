/* The command `run`. */
#include "cli.h"

#include <string.h>

enum { MOST_RANKS = 1 << 20, MOST_THREADS = 4096 };

static int apply_settings(const cli_arguments *arguments, echomot_case *spec)
{
    const char *setting;
    for (int n = 0; (setting = cli_nth_value(arguments, "--set", n)); n++) {
        const char *equals = strchr(setting, '=');
        char key[256];
        if (!equals)
            return cli_fail(ECHOMOT_ERR_INPUT, "--set needs section.key=value, not '%s'", setting);
        snprintf(key, sizeof key, "%.*s", (int)(equals - setting), setting);
        CLI_TRY(echomot_case_set(spec, key, equals + 1));
    }
    return cli_given(arguments, "--overwrite") ? echomot_case_set(spec, "output.overwrite", "true")
                                               : ECHOMOT_OK;
}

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
    CLI_TRY(echomot_case_read(MPI_COMM_WORLD, arguments->operands[0], spec));
    CLI_TRY(apply_settings(arguments, *spec));
    CLI_TRY(echomot_run_create(MPI_COMM_WORLD, *spec, NULL, run));
    CLI_TRY(echomot_run_set_restart(*run, restart));
    CLI_TRY(echomot_run_set_petsc_options(*run, arguments->rest_count, (const char *const *)arguments->rest));
    return dry ? echomot_run_dry(*run, ranks, threads, arguments->out) : echomot_run_to_end(*run);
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
    {.name = "--set", .value = "section.key=value", .help = "override a key of the case", .repeats = true},
    {.name = "--dry-run", .help = "print the plan, its memory and its time, and write nothing"},
    {.name = "--ranks", .value = "P", .help = "with --dry-run: assume P ranks"},
    {.name = "--threads", .value = "T", .help = "with --dry-run: assume T threads on each rank"},
    {.name = "--restart", .help = "go on from the last checkpoint, on any number of ranks"},
    {.name = "--overwrite", .help = "replace the result even if it holds an unfinished run"},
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

/* The program: starts MPI, finds the command, and turns its status into one message and an exit status. */
#include "cli.h"
#include "runtime.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* The command table. */
extern const cli_command cli_run, cli_converge;
extern const cli_command cli_mesh_info, cli_mesh_sphere, cli_mesh_convert;
extern const cli_command cli_rcs, cli_far_field, cli_probe, cli_current, cli_cross_section, cli_ports,
    cli_pattern;

static const cli_command *const commands[] = {
    &cli_run,         &cli_converge,      &cli_rcs,   &cli_far_field, &cli_probe,
    &cli_current,     &cli_cross_section, &cli_ports, &cli_pattern,   &cli_mesh_info,
    &cli_mesh_sphere, &cli_mesh_convert,  NULL,
};

enum { EXIT_BAD_INPUT = 2, EXIT_STOPPED = 75 };

static void print_overview(const char *group, FILE *out)
{
    fputs("Usage: echomot COMMAND [ARGUMENTS]\n\n"
          "Transient electromagnetic scattering and radiation by conductors.\n"
          "Each command runs alone, or under mpirun or srun.\n\nCommands:\n",
          out);
    for (const cli_command *const *command = commands; *command; command++)
        if (strncmp((*command)->name, group, strlen(group)) == 0)
            fprintf(out, "  %-14s %s\n", (*command)->name, (*command)->summary);
    fputs(
        "\nOptions:\n"
        "  --help         show this help, or after a command, that command's\n"
        "  --version      show the version\n\n"
        "Exit status: 0 done, 2 bad usage or input, 75 stopped early on a checkpoint, 1 any other failure.\n",
        out);
}

static bool asks_for_help(int count, char **words)
{
    for (int k = 0; k < count && strcmp(words[k], "--") != 0; k++)
        if (strcmp(words[k], "--help") == 0 || strcmp(words[k], "-h") == 0)
            return true;
    return false;
}

static int run_command(const cli_command *command, int count, char **words, FILE *out)
{
    if (asks_for_help(count, words)) {
        if (out)
            cli_print_help(command, out);
        return ECHOMOT_OK;
    }
    cli_arguments arguments;
    CLI_TRY(cli_parse(command, count, words, &arguments));
    arguments.out = out;
    return command->run(&arguments);
}

static int dispatch(int count, char **words, FILE *out)
{
    if (count < 1)
        return cli_fail(ECHOMOT_ERR_INPUT, "no command given; see 'echomot --help'");
    const char *group = ""; /* the first word of a two-word command, such as "mesh" */
    for (const cli_command *const *command = commands; *command; command++) {
        const char *name = (*command)->name;
        const size_t length = strcspn(name, " ");
        if (strlen(words[0]) != length || strncmp(words[0], name, length) != 0)
            continue;
        if (!name[length])
            return run_command(*command, count - 1, words + 1, out);
        if (count > 1 && strcmp(words[1], name + length + 1) == 0)
            return run_command(*command, count - 2, words + 2, out);
        group = words[0];
    }
    if (strcmp(words[0], "--version") == 0) {
        if (out)
            fprintf(out, "echomot %s\n", echomot_version());
        return ECHOMOT_OK;
    }
    if (asks_for_help(*group ? count : 1, words)) {
        if (out)
            print_overview(group, out);
        return ECHOMOT_OK;
    }
    if (*group)
        return cli_fail(ECHOMOT_ERR_INPUT, "'%s' needs one of the commands in 'echomot %s --help'", group,
                        group);
    return cli_fail(ECHOMOT_ERR_INPUT, "unknown command '%s'; see 'echomot --help'", words[0]);
}

static int exit_status(int status)
{
    switch (status) {
    case ECHOMOT_OK:
        return EXIT_SUCCESS;
    case ECHOMOT_ERR_INPUT:
        return EXIT_BAD_INPUT;
    case ECHOMOT_STOPPED:
        return EXIT_STOPPED;
    default:
        return EXIT_FAILURE;
    }
}

int main(int argc, char **argv)
{
    int provided, rank;
    runtime_prepare(argc, argv);
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    echomot_set_log(rank == 0 ? stderr : NULL);

    int status = dispatch(argc - 1, argv + 1, rank == 0 ? stdout : NULL);
    if (status == ECHOMOT_OK && (fflush(stdout) != 0 || ferror(stdout)))
        status = cli_fail(ECHOMOT_ERR_IO, "cannot write to standard output: %s", strerror(errno));
    if (rank == 0 && status != ECHOMOT_OK)
        fprintf(stderr, "echomot: %s%s\n", status == ECHOMOT_STOPPED ? "" : "error: ", cli_message());

    /*
     * A launcher kills the job when one rank exits with a failure, so none leaves before the message is out.
     */
    MPI_Bcast(&status, 1, MPI_INT, 0, MPI_COMM_WORLD);
    MPI_Finalize();
    return exit_status(status);
}

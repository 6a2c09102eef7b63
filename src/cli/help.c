/* A command's --help. */
#include "cli.h"

static int print_option(const cli_option *option, FILE *out)
{
    return fprintf(out, "%s%s%s", option->name, option->value ? " " : "", option->value ? option->value : "");
}

void cli_print_help(const cli_command *command, FILE *out)
{
    fprintf(out, "Usage: echomot %s", command->name);
    for (int k = 0; k < CLI_MAX_OPERANDS && command->operands[k]; k++)
        fprintf(out, " %s", command->operands[k]);
    for (const cli_option *option = command->options; option && option->name; option++) {
        fputs(option->required ? " " : " [", out);
        print_option(option, out);
        fprintf(out, "%s%s", option->required ? "" : "]", option->repeats ? "..." : "");
    }
    if (command->rest)
        fprintf(out, " [-- %s]", command->rest);
    fprintf(out, "\n\n%s\n", command->summary);
    if (command->details)
        fprintf(out, "\n%s\n", command->details);
    fputs("\nOptions:\n", out);
    for (const cli_option *option = command->options; option && option->name; option++) {
        fputs("  ", out);
        const int width = print_option(option, out);
        fprintf(out, "%*s  %s\n", width < 24 ? 24 - width : 0, "", option->help);
    }
    fprintf(out, "  %-24s  %s\n", "--help", "show this help");
}

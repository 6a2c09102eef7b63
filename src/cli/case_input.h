/* What the commands that solve a case share. */
#ifndef CLI_CASE_INPUT_H
#define CLI_CASE_INPUT_H

#include "cli.h"

/* clang-format off */
#define CASE_SET_OPTION \
    {.name = "--set", .value = "section.key=value", .help = "override a key of the case", .repeats = true}
#define CASE_OVERWRITE_OPTION \
    {.name = "--overwrite", .help = "replace the result even if it holds an unfinished run"}
/* clang-format on */

/** Collective. Reads the first operand, and applies those options. The caller destroys the case. */
int case_input_read(const cli_arguments *arguments, echomot_case **spec);

#endif

/* What the commands that read a mesh share. */
#ifndef CLI_MESH_INPUT_H
#define CLI_MESH_INPUT_H

#include "cli.h"

/* clang-format off */
#define MESH_INPUT_OPTIONS \
    {.name = "--unit", .value = "U", .help = "the file's unit of length: m (default), cm, mm, um, in or ft"}, \
    {.name = "--max-edge", .value = "L", .help = "split edges longer than L metres"}, \
    {.name = "--max-frequency", .value = "F", .help = "mesh a CAD file for up to F Hz in vacuum"}
/* clang-format on */

/** Collective. Loads the first operand, as those options say. */
int mesh_input_load(const cli_arguments *arguments, echomot_mesh **mesh);

#endif

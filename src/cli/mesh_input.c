#include "mesh_input.h"

int mesh_input_load(const cli_arguments *arguments, echomot_mesh **mesh)
{
    double unit = 1, max_edge = 0;
    if (cli_given(arguments, "--unit"))
        CLI_TRY(cli_blame("--unit", echomot_parse_unit(cli_value(arguments, "--unit"), &unit)));
    CLI_TRY(cli_number(arguments, "--max-edge", &max_edge));
    return echomot_mesh_load(MPI_COMM_WORLD, arguments->operands[0], unit, max_edge, mesh);
}

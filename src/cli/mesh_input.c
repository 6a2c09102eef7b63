#include "mesh_input.h"

static const double LIGHT_SPEED = 299792458; /* m/s */

int mesh_input_load(const cli_arguments *arguments, echomot_mesh **mesh)
{
    double unit = 1, max_edge = 0, frequency = 0;
    if (cli_given(arguments, "--unit"))
        CLI_TRY(cli_blame("--unit", echomot_parse_unit(cli_value(arguments, "--unit"), &unit)));
    CLI_TRY(cli_number(arguments, "--max-edge", &max_edge));
    CLI_TRY(cli_number(arguments, "--max-frequency", &frequency));
    if (cli_given(arguments, "--max-frequency") && !(frequency > 0))
        return cli_fail(ECHOMOT_ERR_INPUT, "--max-frequency must be positive, not %g", frequency);
    return echomot_mesh_load_for_wavelength(MPI_COMM_WORLD, arguments->operands[0], unit, max_edge,
                                            frequency > 0 ? LIGHT_SPEED / frequency : 0, mesh);
}

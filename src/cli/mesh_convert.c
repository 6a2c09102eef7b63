/* The command `mesh convert`. */
#include "mesh_input.h"

static int convert(const cli_arguments *arguments)
{
    echomot_mesh *mesh;
    CLI_TRY(mesh_input_load(arguments, &mesh));
    const int status = echomot_mesh_write(MPI_COMM_WORLD, mesh, arguments->operands[1]);
    echomot_mesh_destroy(&mesh);
    return status;
}

const cli_command cli_mesh_convert = {
    .name = "mesh convert",
    .operands = {"INPUT", "OUTPUT"},
    .summary = "repair a mesh and write it in metres, in any format",
    .details = "INPUT may be a CAD file. OUTPUT ends in .off, .obj, .ply, .stl, .msh, .bdf, .nas or .unv.",
    .options = (const cli_option[]){MESH_INPUT_OPTIONS, {0}},
    .run = convert,
};

/* The command `mesh sphere`. */
#include "cli.h"

#include <limits.h>

static int sphere(const cli_arguments *arguments)
{
    double radius = 0;
    int divisions = 0;
    CLI_TRY(cli_number(arguments, "--radius", &radius));
    CLI_TRY(cli_integer(arguments, "--divisions", 1, INT_MAX, &divisions));
    if (!arguments->out)
        return ECHOMOT_OK; /* rank 0 works alone, and main takes its status */
    echomot_mesh *mesh;
    CLI_TRY(echomot_mesh_sphere(radius, divisions, &mesh));
    const int status = echomot_mesh_write(MPI_COMM_SELF, mesh, cli_value(arguments, "--output"));
    echomot_mesh_destroy(&mesh);
    return status;
}

const cli_command cli_mesh_sphere = {
    .name = "mesh sphere",
    .summary = "write a geodesic sphere",
    .options =
        (const cli_option[]){
            {.name = "--radius", .value = "R", .help = "in metres", .required = true},
            {.name = "--divisions", .value = "N", .help = "gives 20 N^2 triangles", .required = true},
            {.name = "--output",
             .value = "FILE",
             .help = "ends in .off, .obj, .ply, .stl, .msh, .bdf, .nas or .unv",
             .required = true},
            {0}},
    .run = sphere,
};

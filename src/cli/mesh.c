/* The commands `mesh info`, `mesh sphere` and `mesh convert`. */
#include "cli.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#define LOAD_OPTIONS                                                                                         \
    {.name = "--unit",                                                                                       \
     .value = "U",                                                                                           \
     .help = "the file's unit of length: m (default), cm, mm, um, in or ft"},                                \
    {                                                                                                        \
        .name = "--max-edge", .value = "L", .help = "split edges longer than L metres"                       \
    }

static int unit_option(const cli_arguments *arguments, double *metres)
{
    static const struct {
        const char *name;
        double metres;
    } units[] = {{"m", 1}, {"cm", 1e-2}, {"mm", 1e-3}, {"um", 1e-6}, {"in", 0.0254}, {"ft", 0.3048}};
    const char *name = cli_given(arguments, "--unit") ? cli_value(arguments, "--unit") : "m";
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        if (strcasecmp(name, units[i].name) == 0) {
            *metres = units[i].metres;
            return ECHOMOT_OK;
        }
    return cli_fail(ECHOMOT_ERR_INPUT, "--unit must be m, cm, mm, um, in or ft, not '%s'", name);
}

static int load(const cli_arguments *arguments, echomot_mesh **mesh)
{
    double unit = 1, max_edge = 0;
    CLI_TRY(unit_option(arguments, &unit));
    CLI_TRY(cli_number(arguments, "--max-edge", &max_edge));
    return echomot_mesh_load(MPI_COMM_WORLD, arguments->operands[0], unit, max_edge, mesh);
}

/* For a mesh that has been measured, so that asking cannot fail. */
static double fact(echomot_mesh *mesh, const char *name)
{
    double value = NAN;
    echomot_mesh_fact(mesh, name, &value);
    return value;
}

static void print_json(echomot_mesh *mesh, FILE *out)
{
    static const char *const names[] = {
        "triangles", "vertices",       "edges",          "unknowns",        "components",
        "genus",     "boundary_edges", "junction_edges", "solid_triangles", "area",
        "volume",    "min_x",          "min_y",          "min_z",           "max_x",
        "max_y",     "max_z",          "min_edge",       "mean_edge",       "max_edge",
        "min_angle", "min_quality",    "mean_quality",   "min_wavelength",  "max_frequency"};
    fputs("{\n", out);
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const double value = fact(mesh, names[i]);
        if (isfinite(value))
            fprintf(out, "  \"%s\": %.15g,\n", names[i], value);
        else
            fprintf(out, "  \"%s\": null,\n", names[i]);
    }
    fprintf(out, "  \"closed\": %s\n}\n", fact(mesh, "closed") ? "true" : "false");
}

static void print_table(echomot_mesh *mesh, FILE *out)
{
    fprintf(out, "triangles      %.0f, of which %.0f bound a solid\n", fact(mesh, "triangles"),
            fact(mesh, "solid_triangles"));
    fprintf(out, "vertices       %.0f\n", fact(mesh, "vertices"));
    fprintf(out, "unknowns       %.0f\n", fact(mesh, "unknowns"));
    fprintf(out, "components     %.0f\n", fact(mesh, "components"));
    if (fact(mesh, "closed"))
        fputs("closed         yes\n", out);
    else
        fprintf(out, "closed         no: %.0f boundary edges, %.0f junction edges\n",
                fact(mesh, "boundary_edges"), fact(mesh, "junction_edges"));
    if (isfinite(fact(mesh, "genus")))
        fprintf(out, "genus          %.0f\n", fact(mesh, "genus"));
    else
        fputs("genus          none: the surface has junctions or is one-sided\n", out);
    fprintf(out, "box            [%g, %g] x [%g, %g] x [%g, %g] m\n", fact(mesh, "min_x"),
            fact(mesh, "max_x"), fact(mesh, "min_y"), fact(mesh, "max_y"), fact(mesh, "min_z"),
            fact(mesh, "max_z"));
    fprintf(out, "area           %g m^2\n", fact(mesh, "area"));
    fprintf(out, "volume         %g m^3\n", fact(mesh, "volume"));
    fprintf(out, "edge length    min %.3g, mean %.3g, max %.3g m\n", fact(mesh, "min_edge"),
            fact(mesh, "mean_edge"), fact(mesh, "max_edge"));
    fprintf(out, "quality        min %.3g, mean %.3g; smallest angle %.3g degrees\n",
            fact(mesh, "min_quality"), fact(mesh, "mean_quality"), fact(mesh, "min_angle"));
    fprintf(out, "max frequency  %.3g Hz in vacuum, a wavelength of %.3g m\n", fact(mesh, "max_frequency"),
            fact(mesh, "min_wavelength"));
}

static int info(const cli_arguments *arguments)
{
    echomot_mesh *mesh;
    double area;
    CLI_TRY(load(arguments, &mesh));
    const int status = arguments->out ? echomot_mesh_fact(mesh, "area", &area) : ECHOMOT_OK;
    if (arguments->out && status == ECHOMOT_OK)
        (cli_given(arguments, "--json") ? print_json : print_table)(mesh, arguments->out);
    echomot_mesh_destroy(&mesh);
    return status;
}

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

static int convert(const cli_arguments *arguments)
{
    echomot_mesh *mesh;
    CLI_TRY(load(arguments, &mesh));
    const int status = echomot_mesh_write(MPI_COMM_WORLD, mesh, arguments->operands[1]);
    echomot_mesh_destroy(&mesh);
    return status;
}

const cli_command cli_mesh_info = {
    .name = "mesh info",
    .operands = {"FILE"},
    .summary = "describe a mesh as the solver would use it",
    .details =
        "FILE is Gmsh MSH, STL, OBJ, OFF, PLY, Nastran or UNV. Repairs are reported on standard error.",
    .options = (const cli_option[]){{.name = "--json", .help = "print one JSON object"}, LOAD_OPTIONS, {0}},
    .run = info,
};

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

const cli_command cli_mesh_convert = {
    .name = "mesh convert",
    .operands = {"INPUT", "OUTPUT"},
    .summary = "repair a mesh and write it in metres, in any format",
    .details = "OUTPUT ends in .off, .obj, .ply, .stl, .msh, .bdf, .nas or .unv.",
    .options = (const cli_option[]){LOAD_OPTIONS, {0}},
    .run = convert,
};

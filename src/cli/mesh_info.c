/* The command `mesh info`. */
#include "mesh_input.h"

#include <math.h>

/* For a mesh that has been measured, so that asking cannot fail. */
static double fact(echomot_mesh *mesh, const char *name)
{
    double value = NAN;
    echomot_mesh_fact(mesh, name, &value);
    return value;
}

/* Likewise, for one whose regions have been listed. */
static echomot_region region_of(echomot_mesh *mesh, int index)
{
    echomot_region region = {.name = ""};
    echomot_mesh_region(mesh, index, &region);
    return region;
}

static void print_json_regions(echomot_mesh *mesh, FILE *out)
{
    const int count = echomot_mesh_region_count(mesh);
    fputs("  \"regions\": [", out);
    for (int r = 0; r < count; r++) {
        const echomot_region region = region_of(mesh, r);
        fprintf(out, "%s\n    {\"number\": %d, \"name\": \"", r ? "," : "", region.number);
        for (const unsigned char *c = (const unsigned char *)region.name; *c; c++)
            fprintf(out, *c < ' ' ? "\\u%04x" : *c == '"' || *c == '\\' ? "\\%c" : "%c", *c);
        fprintf(out, "\", \"triangles\": %lld}", (long long)region.triangle_count);
    }
    fputs(count ? "\n  ],\n" : "],\n", out);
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
    print_json_regions(mesh, out);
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
    for (int r = 0; r < echomot_mesh_region_count(mesh); r++) {
        const echomot_region region = region_of(mesh, r);
        fprintf(out, "region %-7d %s%s%lld triangle%s\n", region.number, region.name,
                *region.name ? ": " : "", (long long)region.triangle_count,
                region.triangle_count == 1 ? "" : "s");
    }
}

static int info(const cli_arguments *arguments)
{
    echomot_mesh *mesh;
    double area;
    CLI_TRY(mesh_input_load(arguments, &mesh));
    int status = arguments->out ? echomot_mesh_fact(mesh, "area", &area) : ECHOMOT_OK;
    if (arguments->out && status == ECHOMOT_OK && echomot_mesh_region_count(mesh) > 0)
        status = echomot_mesh_region(mesh, 0, &(echomot_region){0});
    if (arguments->out && status == ECHOMOT_OK)
        (cli_given(arguments, "--json") ? print_json : print_table)(mesh, arguments->out);
    echomot_mesh_destroy(&mesh);
    return status;
}

const cli_command cli_mesh_info = {
    .name = "mesh info",
    .operands = {"FILE"},
    .summary = "describe a mesh as the solver would use it",
    .details = "FILE is Gmsh MSH, STL, OBJ, OFF, PLY, Nastran or UNV; or STEP, IGES, BREP or .geo, which "
               "Gmsh meshes.\n"
               "Repairs are reported on standard error.",
    .options =
        (const cli_option[]){{.name = "--json", .help = "print one JSON object"}, MESH_INPUT_OPTIONS, {0}},
    .run = info,
};

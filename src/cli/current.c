/* The command `current`. */
#include "vtu.h"

#include <math.h>
#include <stdlib.h>

enum { WIDTH = 4 }; /* an observer is a triangle and its centroid */
enum { PHASOR = 6 };

/* Up to so many regions get an array each, which shows them whole where they overlap. */
enum { MOST_REGION_ARRAYS = 64 };

static int history(echomot_result *result, int wave, int count, const double *observers,
                   echomot_series **series)
{
    int64_t triangles[QUERY_BATCH];
    for (int i = 0; i < count; i++)
        triangles[i] = (int64_t)observers[WIDTH * i];
    return echomot_result_current(result, wave, count, triangles, series);
}

/* Replaces the points by their nearest triangles. */
static int find_triangles(cli_query *q)
{
    CLI_TRY(query_points(q));
    CLI_TRY(query_allocate((size_t)WIDTH * q->count, &q->values));
    for (size_t i = 0; i < (size_t)q->count; i++) {
        int64_t triangle;
        double *observer = q->values + WIDTH * i;
        CLI_TRY(echomot_result_nearest_triangle(q->result, q->observers + 3 * i, &triangle, observer + 1));
        observer[0] = (double)triangle;
    }
    free(q->observers);
    q->observers = q->values;
    q->values = NULL;
    q->width = WIDTH;
    return ECHOMOT_OK;
}

static int64_t corner_of(const void *corners, size_t triangle, int corner)
{
    return ((const int64_t *)corners)[3 * triangle + corner];
}

/* `label` has room for a number on each triangle. One that is in several regions shows the first. */
static int put_regions(echomot_mesh *mesh, double *label, vtu_file *vtu)
{
    const int count = echomot_mesh_region_count(mesh);
    const int64_t triangles = echomot_mesh_triangle_count(mesh);
    echomot_region region;
    for (int64_t t = 0; t < triangles; t++)
        label[t] = -1;
    for (int r = count - 1; r >= 0; r--) {
        CLI_TRY(echomot_mesh_region(mesh, r, &region));
        for (int64_t i = 0; i < region.triangle_count; i++)
            label[region.triangles[i]] = region.number;
    }
    if (count > 0)
        vtu_array(vtu, "region", 1, label);
    for (int r = 0; r < count && count <= MOST_REGION_ARRAYS; r++) {
        CLI_TRY(echomot_mesh_region(mesh, r, &region));
        for (int64_t t = 0; t < triangles; t++)
            label[t] = 0;
        for (int64_t i = 0; i < region.triangle_count; i++)
            label[region.triangles[i]] = 1;
        char name[256];
        const bool named = region.name && *region.name;
        snprintf(name, sizeof name, "region %d%s%s", region.number, named ? " " : "",
                 named ? region.name : "");
        vtu_array(vtu, name, 1, label);
    }
    return ECHOMOT_OK;
}

/* Collective. The calls on a mesh are not, and can fail only for want of memory. */
static int all_had_memory(int status)
{
    MPI_Allreduce(MPI_IN_PLACE, &status, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    return status == ECHOMOT_OK ? status : cli_fail(status, "not enough memory for a copy of the mesh");
}

static int put_mesh(const cli_query *q, echomot_mesh *mesh, double **room, vtu_file *vtu)
{
    const size_t vertices = (size_t)echomot_mesh_vertex_count(mesh),
                 triangles = (size_t)echomot_mesh_triangle_count(mesh);
    CLI_TRY(query_allocate(3 * vertices + 4 * triangles, room));
    double *xyz = *room, *label = xyz + 3 * vertices;
    int64_t *corners = (int64_t *)(label + triangles);
    CLI_TRY(echomot_mesh_vertices(mesh, xyz));
    CLI_TRY(echomot_mesh_triangles(mesh, corners));
    const vtu_grid grid = {.point_count = vertices,
                           .points = xyz,
                           .groups = {{VTU_TRIANGLE, 3, triangles}},
                           .corner = corner_of,
                           .context = corners,
                           .on_cells = true};
    CLI_TRY(vtu_open(q, &grid, vtu));
    return all_had_memory(put_regions(mesh, label, vtu));
}

static int open_picture(const cli_query *q, vtu_file *vtu)
{
    echomot_mesh *mesh = NULL;
    double *room = NULL;
    int status = all_had_memory(echomot_result_mesh(q->result, &mesh));
    if (status == ECHOMOT_OK)
        status = put_mesh(q, mesh, &room, vtu);
    free(room);
    echomot_mesh_destroy(&mesh);
    return status;
}

static void report(const cli_query *q, vtu_file *vtu, int wave, double frequency, const double *current)
{
    for (size_t i = 0; i < (size_t)q->count; i++) {
        const double *at = q->observers + WIDTH * i;
        fprintf(q->out, "%d,%.12g,%.0f,%.10g,%.10g,%.10g", wave, frequency, at[0], at[1], at[2], at[3]);
        query_print_numbers(q->out, PHASOR, current + PHASOR * (size_t)at[0]);
        fputc('\n', q->out);
    }
    vtu_phasor(vtu, q, "J", wave, frequency, PHASOR, current);
}

static int phasors(cli_query *q, vtu_file *vtu)
{
    const size_t numbers = PHASOR * (size_t)echomot_result_triangle_count(q->result);
    const int batch = query_frequency_batch(q, numbers);
    CLI_TRY(query_allocate(numbers * batch, &q->values));
    for (int k = 0; k < q->wave_count; k++)
        for (int first = 0; first < q->frequency_count; first += batch) {
            const int wave = (int)q->waves[k], count = (int)fmin(batch, q->frequency_count - first);
            CLI_TRY(
                echomot_result_current_phasors(q->result, wave, count, q->frequencies + first, q->values));
            if (k == 0 && first == 0 && cli_given(q->arguments, "--paraview"))
                CLI_TRY(open_picture(q, vtu));
            if (k == 0 && first == 0 && q->out && q->count > 0)
                fputs("wave,frequency_hz,triangle,x_m,y_m,z_m,jx_re_a_per_m,jx_im_a_per_m,jy_re_a_per_m,jy_"
                      "im_a_per_m,"
                      "jz_re_a_per_m,jz_im_a_per_m\n",
                      q->out);
            for (int f = 0; q->out && f < count; f++)
                report(q, vtu, wave, q->frequencies[first + f], q->values + numbers * f);
        }
    return ECHOMOT_OK;
}

static int answer(cli_query *q)
{
    const cli_arguments *a = q->arguments;
    if (!cli_given(a, "--paraview") || cli_given(a, "--point") || cli_given(a, "--x") ||
        cli_given(a, "--y") || cli_given(a, "--z"))
        CLI_TRY(find_triangles(q));
    if (q->frequency_count == 0)
        return query_print_histories(q, history,
                                     "wave,triangle,x_m,y_m,z_m,time_s,jx_a_per_m,jy_a_per_m,jz_a_per_m", 4);
    vtu_file vtu = {0};
    return vtu_close(&vtu, phasors(q, &vtu));
}

static int run(const cli_arguments *arguments)
{
    return query_run(arguments, answer);
}

const cli_command cli_current = {
    .name = "current",
    .operands = {"RESULT.h5"},
    .summary = "print the current near points as CSV",
    .details = "Prints J at the centroid of the triangle nearest each point: at every step, or with\n"
               "--frequency as phasors for a unit source. --paraview writes all the triangles, and\n"
               "needs no points.",
    .options = (const cli_option[]){QUERY_POINT_OPTIONS, QUERY_PHASOR_OPTIONS, QUERY_WAVE_OPTION, {0}},
    .run = run,
};

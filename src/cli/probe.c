/* The command `probe`. */
#include "vtu.h"

#include <math.h>

#define REAL(name, unit) "," name "_" unit
#define COMPLEX(name, unit) "," name "_re_" unit "," name "_im_" unit
#define VECTOR(number, name, unit) number(name "x", unit) number(name "y", unit) number(name "z", unit)
#define FIELDS(number, kind) VECTOR(number, kind "_e", "v_per_m") VECTOR(number, kind "_h", "a_per_m")

enum { VECTORS = 4, WIDTH = 6 * VECTORS };

/* The points of --point, then a grid whose cells span the axes that have several values. */
typedef struct {
    size_t single;
    int axes;
    size_t cells[3], stride[3]; /* along each of those axes */
} lattice;

static int64_t corner_of(const void *context, size_t cell, int corner)
{
    const lattice *l = context;
    if (cell < l->single)
        return (int64_t)cell;
    size_t point = l->single, rest = cell - l->single;
    const int offsets = corner ^ (corner >> 1 & 1); /* VTK goes round each face */
    for (int axis = 0; axis < l->axes; rest /= l->cells[axis++])
        point += (rest % l->cells[axis] + (offsets >> axis & 1)) * l->stride[axis];
    return (int64_t)point;
}

static int open_picture(const cli_query *q, vtu_file *vtu)
{
    static const int types[] = {VTU_VERTEX, VTU_LINE, VTU_QUAD, VTU_HEXAHEDRON};
    size_t stride = (size_t)q->grid[0] * q->grid[1] * q->grid[2], cells = stride > 0;
    lattice l = {.single = q->count - stride};
    for (int axis = 0; axis < 3; axis++)
        if (q->grid[axis] > 1) {
            l.stride[l.axes] = stride /= q->grid[axis];
            cells *= l.cells[l.axes++] = (size_t)q->grid[axis] - 1;
        }
    const vtu_grid grid = {.point_count = (size_t)q->count,
                           .points = q->observers,
                           .groups = {{VTU_VERTEX, 1, l.single}, {types[l.axes], 1 << l.axes, cells}},
                           .corner = corner_of,
                           .context = &l};
    return vtu_open(q, &grid, vtu);
}

static void report(const cli_query *q, vtu_file *vtu, int wave, double frequency, const double *fields,
                   const double *shielding)
{
    static const char *const names[VECTORS] = {"scattered_E", "scattered_H", "total_E", "total_H"};
    for (size_t i = 0; i < (size_t)q->count; i++) {
        const double *point = q->observers + 3 * i;
        fprintf(q->out, "%d,%.12g,%.10g,%.10g,%.10g", wave, frequency, point[0], point[1], point[2]);
        query_print_numbers(q->out, WIDTH, fields + WIDTH * i);
        fprintf(q->out, ",%.4f,%.4f\n", shielding[2 * i], shielding[2 * i + 1]);
    }
    for (size_t vector = 0; vector < VECTORS; vector++)
        vtu_phasor(vtu, q, names[vector], wave, frequency, WIDTH, fields + 6 * vector);
    if (echomot_result_source(q->result) != ECHOMOT_PORTS) {
        vtu_scalar(vtu, q, "shielding_db", wave, frequency, 2, shielding);
        vtu_scalar(vtu, q, "magnetic_shielding_db", wave, frequency, 2, shielding + 1);
    }
}

static int phasors(cli_query *q, vtu_file *vtu)
{
    const size_t points = (size_t)q->count;
    const int batch = query_frequency_batch(q, WIDTH * points);
    CLI_TRY(query_allocate((WIDTH + 2) * points * batch, &q->values));
    double *fields = q->values, *shielding = q->values + WIDTH * points * batch;
    for (int k = 0; k < q->wave_count; k++)
        for (int first = 0; first < q->frequency_count; first += batch) {
            const int wave = (int)q->waves[k], count = (int)fmin(batch, q->frequency_count - first);
            CLI_TRY(echomot_result_probe_phasors(q->result, wave, count, q->frequencies + first, q->count,
                                                 q->observers, fields, shielding));
            CLI_TRY(open_picture(q, vtu));
            if (q->out && k == 0 && first == 0)
                fputs("wave,frequency_hz,x_m,y_m,z_m" FIELDS(COMPLEX, "scattered")
                          FIELDS(COMPLEX, "total") ",shielding_db,magnetic_shielding_db\n",
                      q->out);
            for (int f = 0; q->out && f < count; f++)
                report(q, vtu, wave, q->frequencies[first + f], fields + WIDTH * points * f,
                       shielding + 2 * points * f);
        }
    return ECHOMOT_OK;
}

static int answer(cli_query *q)
{
    CLI_TRY(query_points(q));
    if (q->frequency_count == 0)
        return query_print_histories(
            q, echomot_result_probe,
            "wave,x_m,y_m,z_m,time_s" FIELDS(REAL, "scattered") FIELDS(REAL, "total"), 13);
    vtu_file vtu = {0};
    return vtu_close(&vtu, phasors(q, &vtu));
}

static int run(const cli_arguments *arguments)
{
    return query_run(arguments, answer);
}

const cli_command cli_probe = {
    .name = "probe",
    .operands = {"RESULT.h5"},
    .summary = "print the scattered and total E and H at points as CSV",
    .details = "A point may lie anywhere off the surface, also inside a body. The fields are in time,\n"
               "or with --frequency they are phasors for a unit source, with the shielding in dB.",
    .options = (const cli_option[]){QUERY_POINT_OPTIONS, QUERY_PHASOR_OPTIONS, QUERY_WAVE_OPTION, {0}},
    .run = run,
};

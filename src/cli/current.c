/* The command `current`. */
#include "query.h"

enum { WIDTH = 4 }; /* an observer is a triangle and its centroid */

static int history(echomot_result *result, int wave, int count, const double *observers,
                   echomot_series **series)
{
    int64_t triangles[QUERY_BATCH];
    for (int i = 0; i < count; i++)
        triangles[i] = (int64_t)observers[WIDTH * i];
    return echomot_result_current(result, wave, count, triangles, series);
}

static int answer(cli_query *q)
{
    CLI_TRY(query_points(q));
    CLI_TRY(query_allocate((size_t)WIDTH * q->count, &q->values));
    for (size_t i = 0; i < (size_t)q->count; i++) {
        int64_t triangle;
        double *observer = q->values + WIDTH * i;
        CLI_TRY(echomot_result_nearest_triangle(q->result, q->observers + 3 * i, &triangle, observer + 1));
        observer[0] = (double)triangle;
    }
    cli_query at_triangles = *q;
    at_triangles.observers = q->values;
    at_triangles.width = WIDTH;
    return query_print_histories(&at_triangles, history,
                                 "wave,triangle,x_m,y_m,z_m,time_s,jx_a_per_m,jy_a_per_m,jz_a_per_m", 4);
}

static int run(const cli_arguments *arguments)
{
    return query_run(arguments, answer);
}

const cli_command cli_current = {
    .name = "current",
    .operands = {"RESULT.h5"},
    .summary = "print the current's history near points as CSV",
    .details = "Prints J at every step, at the centroid of the triangle nearest each point.",
    .options = (const cli_option[]){QUERY_POINT_OPTIONS, QUERY_WAVE_OPTION, {0}},
    .run = run,
};

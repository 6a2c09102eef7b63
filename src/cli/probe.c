/* The command `probe`. */
#include "query.h"

#define VECTOR(name, unit) "," name "x_" unit "," name "y_" unit "," name "z_" unit
#define FIELDS(kind) VECTOR(kind "_e", "v_per_m") VECTOR(kind "_h", "a_per_m")

static int answer(cli_query *q)
{
    CLI_TRY(query_points(q));
    return query_print_histories(q, echomot_result_probe,
                                 "wave,x_m,y_m,z_m,time_s" FIELDS("scattered") FIELDS("total"), 13);
}

static int run(const cli_arguments *arguments)
{
    return query_run(arguments, answer);
}

const cli_command cli_probe = {
    .name = "probe",
    .operands = {"RESULT.h5"},
    .summary = "print the scattered and total E and H at points as CSV",
    .details = "A point may lie anywhere off the surface, also inside a body.",
    .options = (const cli_option[]){QUERY_POINT_OPTIONS, QUERY_WAVE_OPTION, {0}},
    .run = run,
};

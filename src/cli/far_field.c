/* The command `far-field`. */
#include "query.h"

#define HEADER "wave,theta_deg,phi_deg,time_s,scattered_r_e_theta_v,scattered_r_e_phi_v"

static int answer(cli_query *q)
{
    CLI_TRY(query_directions(q));
    const bool dipole = echomot_result_source(q->result) == ECHOMOT_DIPOLE;
    return query_print_histories(q, echomot_result_far_field,
                                 dipole ? HEADER ",total_r_e_theta_v,total_r_e_phi_v" : HEADER,
                                 dipole ? 5 : 3);
}

static int run(const cli_arguments *arguments)
{
    return query_run(arguments, answer);
}

const cli_command cli_far_field = {
    .name = "far-field",
    .operands = {"RESULT.h5"},
    .summary = "print the far field in time as CSV",
    .details = "Prints r E, in volts, against t - r / c, at a great distance r from the origin.\n"
               "For a dipole source, two more columns add its own radiation.",
    .options =
        (const cli_option[]){
            {.name = "--theta", .value = "LIST", .help = "degrees from +z", .required = true},
            {.name = "--phi", .value = "LIST", .help = "degrees from +x", .required = true},
            QUERY_WAVE_OPTION,
            {0}},
    .run = run,
};

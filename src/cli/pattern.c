/* The command `pattern`. */
#include "query.h"

enum { WIDTH = 5 };

static void print_rows(const cli_query *q, int wave)
{
    const double *ratio = q->values;
    for (int f = 0; f < q->frequency_count; f++)
        for (size_t d = 0; d < (size_t)q->count; d++) {
            fprintf(q->out, "%d,%.12g,%.10g,%.10g", wave, q->frequencies[f], q->observers[2 * d],
                    q->observers[2 * d + 1]);
            for (int column = 0; column < WIDTH; column++)
                fprintf(q->out, ",%.4f", query_decibels(*ratio++));
            fputc('\n', q->out);
        }
}

static int answer(cli_query *q)
{
    CLI_TRY(query_directions(q));
    CLI_TRY(query_allocate(WIDTH * (size_t)q->frequency_count * q->count, &q->values));
    for (int k = 0; k < q->wave_count; k++) {
        const int wave = (int)q->waves[k];
        CLI_TRY(echomot_result_pattern(q->result, wave, q->basis, q->frequency_count, q->frequencies,
                                       q->count, q->observers, q->values));
        if (q->out && k == 0)
            fprintf(q->out,
                    "wave,frequency_hz,theta_deg,phi_deg,directivity_dbi,gain_dbi,realized_gain_dbi,gain_%s_"
                    "dbi,gain_%s_dbi\n",
                    query_part(q, 0), query_part(q, 1));
        if (q->out)
            print_rows(q, wave);
    }
    return ECHOMOT_OK;
}

static int run(const cli_arguments *arguments)
{
    return query_run(arguments, answer);
}

const cli_command cli_pattern = {
    .name = "pattern",
    .operands = {"RESULT.h5"},
    .summary = "print an antenna's directivity and gain as CSV",
    .details = "For a run with ports or a dipole as its source. Wave k is port k driven, with the\n"
               "others as loads. Gain counts the losses, and realized gain the mismatch too.",
    .options =
        (const cli_option[]){
            QUERY_FREQUENCY_OPTION,
            {.name = "--theta", .value = "LIST", .help = "degrees from +z", .required = true},
            {.name = "--phi", .value = "LIST", .help = "degrees from +x", .required = true},
            QUERY_BASIS_OPTION,
            QUERY_WAVE_OPTION,
            {0}},
    .run = run,
};

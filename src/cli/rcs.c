/* The command `rcs`. */
#include "query.h"

#include <math.h>

static const char HEADER[] = "wave,frequency_hz,theta_deg,phi_deg,rcs_theta_dbsm,rcs_phi_dbsm\n";

/* A cross section of zero is printed as -300 dBsm, which any reader of CSV takes for a number. */
static double decibels(double square_metres)
{
    return square_metres < 1e-30 ? -300 : 10 * log10(square_metres);
}

static void print_row(FILE *out, int wave, double frequency, const double angles[2], const double rcs[2])
{
    fprintf(out, "%d,%.12g,%.10g,%.10g,%.4f,%.4f\n", wave, frequency, angles[0], angles[1], decibels(rcs[0]),
            decibels(rcs[1]));
}

static int monostatic(cli_query *q)
{
    const size_t per_wave = 2 * (size_t)q->frequency_count;
    CLI_TRY(query_allocate(echomot_result_wave_count(q->result) * per_wave, &q->values));
    CLI_TRY(echomot_result_monostatic_rcs(q->result, q->frequency_count, q->frequencies, q->values));
    if (!q->out)
        return ECHOMOT_OK;
    fputs(HEADER, q->out);
    for (int k = 0; k < q->wave_count; k++) {
        const int wave = (int)q->waves[k];
        double angles[2];
        CLI_TRY(echomot_result_wave_angles(q->result, wave, &angles[0], &angles[1]));
        for (int f = 0; f < q->frequency_count; f++)
            print_row(q->out, wave, q->frequencies[f], angles, q->values + wave * per_wave + 2 * f);
    }
    return ECHOMOT_OK;
}

static int bistatic(cli_query *q)
{
    CLI_TRY(query_directions(q));
    const size_t rows = (size_t)q->frequency_count * q->count;
    CLI_TRY(query_allocate(2 * rows, &q->values));
    for (int k = 0; k < q->wave_count; k++) {
        const int wave = (int)q->waves[k];
        CLI_TRY(echomot_result_rcs(q->result, wave, q->frequency_count, q->frequencies, q->count,
                                   q->observers, q->values));
        if (q->out && k == 0)
            fputs(HEADER, q->out);
        for (size_t row = 0; q->out && row < rows; row++)
            print_row(q->out, wave, q->frequencies[row / q->count], q->observers + 2 * (row % q->count),
                      q->values + 2 * row);
    }
    return ECHOMOT_OK;
}

static int answer(cli_query *q)
{
    CLI_TRY(cli_list(q->arguments, "--frequency", &q->frequencies, &q->frequency_count));
    return cli_given(q->arguments, "--monostatic") ? monostatic(q) : bistatic(q);
}

static int run(const cli_arguments *arguments)
{
    if (cli_given(arguments, "--monostatic") ==
        (cli_given(arguments, "--theta") || cli_given(arguments, "--phi")))
        return cli_fail(ECHOMOT_ERR_INPUT, "give either --monostatic, or --theta and --phi");
    return query_run(arguments, answer);
}

const cli_command cli_rcs = {
    .name = "rcs",
    .operands = {"RESULT.h5"},
    .summary = "print radar cross sections as CSV",
    .details = "The two RCS columns are the scattered field's theta and phi parts, in dBsm.\n"
               "A LIST is 1,2,5 or first:last:step.",
    .options =
        (const cli_option[]){
            {.name = "--frequency",
             .value = "LIST",
             .help = "in Hz, within the pulse's band",
             .required = true},
            {.name = "--monostatic", .help = "look back at each wave's source"},
            {.name = "--theta", .value = "LIST", .help = "or look from these angles, in degrees from +z"},
            {.name = "--phi", .value = "LIST", .help = "and these, in degrees from +x"},
            QUERY_WAVE_OPTION,
            {0}},
    .run = run,
};

/* The command `rcs`. */
#include "query.h"

enum { WIDTH = 4 }; /* two complex amplitudes */

static void print_header(const cli_query *q, bool amplitudes)
{
    fprintf(q->out, "wave,frequency_hz,theta_deg,phi_deg,rcs_%s_dbsm,rcs_%s_dbsm", query_part(q, 0),
            query_part(q, 1));
    for (int part = 0; part < 2 && amplitudes; part++)
        fprintf(q->out, ",s_%s_re_m,s_%s_im_m", query_part(q, part), query_part(q, part));
    fputc('\n', q->out);
}

static void print_row(FILE *out, bool amplitudes, int wave, double frequency, const double angles[2],
                      const double *s)
{
    fprintf(out, "%d,%.12g,%.10g,%.10g,%.4f,%.4f", wave, frequency, angles[0], angles[1],
            query_decibels(s[0] * s[0] + s[1] * s[1]), query_decibels(s[2] * s[2] + s[3] * s[3]));
    query_print_numbers(out, amplitudes ? WIDTH : 0, s);
    fputc('\n', out);
}

static int monostatic(cli_query *q, bool amplitudes)
{
    const size_t per_wave = WIDTH * (size_t)q->frequency_count;
    CLI_TRY(query_allocate(echomot_result_wave_count(q->result) * per_wave, &q->values));
    CLI_TRY(echomot_result_monostatic_amplitudes(q->result, q->basis, q->frequency_count, q->frequencies,
                                                 q->values));
    if (!q->out)
        return ECHOMOT_OK;
    print_header(q, amplitudes);
    for (int k = 0; k < q->wave_count; k++) {
        const int wave = (int)q->waves[k];
        double angles[2];
        CLI_TRY(echomot_result_wave_angles(q->result, wave, &angles[0], &angles[1]));
        for (int f = 0; f < q->frequency_count; f++)
            print_row(q->out, amplitudes, wave, q->frequencies[f], angles,
                      q->values + wave * per_wave + WIDTH * f);
    }
    return ECHOMOT_OK;
}

static int bistatic(cli_query *q, bool amplitudes)
{
    CLI_TRY(query_directions(q));
    const size_t rows = (size_t)q->frequency_count * q->count;
    CLI_TRY(query_allocate(WIDTH * rows, &q->values));
    for (int k = 0; k < q->wave_count; k++) {
        const int wave = (int)q->waves[k];
        CLI_TRY(echomot_result_amplitudes(q->result, wave, q->basis, q->frequency_count, q->frequencies,
                                          q->count, q->observers, q->values));
        if (q->out && k == 0)
            print_header(q, amplitudes);
        for (size_t row = 0; q->out && row < rows; row++)
            print_row(q->out, amplitudes, wave, q->frequencies[row / q->count],
                      q->observers + 2 * (row % q->count), q->values + WIDTH * row);
    }
    return ECHOMOT_OK;
}

static int answer(cli_query *q)
{
    const bool amplitudes = cli_given(q->arguments, "--complex");
    return cli_given(q->arguments, "--monostatic") ? monostatic(q, amplitudes) : bistatic(q, amplitudes);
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
            QUERY_FREQUENCY_OPTION,
            {.name = "--monostatic", .help = "look back at each wave's source"},
            {.name = "--theta", .value = "LIST", .help = "or look from these angles, in degrees from +z"},
            {.name = "--phi", .value = "LIST", .help = "and these, in degrees from +x"},
            {.name = "--complex", .help = "add the complex amplitudes s, in metres, where RCS = |s|^2"},
            QUERY_BASIS_OPTION,
            QUERY_WAVE_OPTION,
            {0}},
    .run = run,
};

/* The command `cross-section`. */
#include "query.h"

enum { WIDTH = 3 };

static int answer(cli_query *q)
{
    CLI_TRY(query_allocate(WIDTH * (size_t)q->frequency_count, &q->values));
    for (int k = 0; k < q->wave_count; k++) {
        const int wave = (int)q->waves[k];
        CLI_TRY(
            echomot_result_cross_sections(q->result, wave, q->frequency_count, q->frequencies, q->values));
        if (q->out && k == 0)
            fputs("wave,frequency_hz,scattered_m2,absorbed_m2,extinct_m2\n", q->out);
        for (int f = 0; q->out && f < q->frequency_count; f++) {
            fprintf(q->out, "%d,%.12g", wave, q->frequencies[f]);
            query_print_numbers(q->out, WIDTH, q->values + WIDTH * f);
            fputc('\n', q->out);
        }
    }
    return ECHOMOT_OK;
}

static int run(const cli_arguments *arguments)
{
    return query_run(arguments, answer);
}

const cli_command cli_cross_section = {
    .name = "cross-section",
    .operands = {"RESULT.h5"},
    .summary = "print scattered, absorbed and extinct cross sections as CSV",
    .details = "They are in square metres. The third comes from the optical theorem, so its\n"
               "difference from the sum of the other two shows the run's error.",
    .options = (const cli_option[]){QUERY_FREQUENCY_OPTION, QUERY_WAVE_OPTION, {0}},
    .run = run,
};

/* The command `ports`. */
#include "query.h"

#include <string.h>

/* A field of CSV, after a comma. An apostrophe keeps a spreadsheet from taking the name for a formula. */
static void print_name(const cli_query *q, size_t port)
{
    const char *name = "";
    double resistance;
    echomot_result_port(q->result, (int)port, &name, &resistance);
    const bool quoted = strpbrk(name, ",\"\r\n") != NULL;
    fprintf(q->out, ",%s%s", quoted ? "\"" : "", *name && strchr("=+-@", *name) ? "'" : "");
    for (; *name; name++) {
        if (*name == '"')
            fputc('"', q->out);
        fputc(*name, q->out);
    }
    fputs(quoted ? "\"" : "", q->out);
}

static int matrices(cli_query *q)
{
    if (cli_given(q->arguments, "--wave"))
        return cli_fail(ECHOMOT_ERR_INPUT,
                        "--wave does not apply here: the S and Z matrices need every port's wave");
    const size_t ports = (size_t)echomot_result_port_count(q->result),
                 rows = q->frequency_count * ports * ports;
    CLI_TRY(query_allocate(4 * rows, &q->values));
    double *s = q->values, *z = q->values + 2 * rows;
    CLI_TRY(echomot_result_port_matrices(q->result, q->frequency_count, q->frequencies, s, z));
    if (!q->out)
        return ECHOMOT_OK;
    fputs("frequency_hz,to,from,s_re,s_im,z_re_ohm,z_im_ohm\n", q->out);
    for (size_t row = 0; row < rows; row++) {
        fprintf(q->out, "%.12g", q->frequencies[row / ports / ports]);
        print_name(q, row / ports % ports);
        print_name(q, row % ports);
        query_print_numbers(q->out, 2, s + 2 * row);
        query_print_numbers(q->out, 2, z + 2 * row);
        fputc('\n', q->out);
    }
    return ECHOMOT_OK;
}

static int loads(cli_query *q)
{
    const size_t ports = (size_t)echomot_result_port_count(q->result), rows = q->frequency_count * ports;
    CLI_TRY(query_allocate(4 * rows, &q->values));
    for (int k = 0; k < q->wave_count; k++) {
        const int wave = (int)q->waves[k];
        CLI_TRY(echomot_result_port_phasors(q->result, wave, q->frequency_count, q->frequencies, q->values));
        if (q->out && k == 0)
            fputs("wave,frequency_hz,port,v_re_v,v_im_v,i_re_a,i_im_a\n", q->out);
        for (size_t row = 0; q->out && row < rows; row++) {
            fprintf(q->out, "%d,%.12g", wave, q->frequencies[row / ports]);
            print_name(q, row % ports);
            query_print_numbers(q->out, 4, q->values + 4 * row);
            fputc('\n', q->out);
        }
    }
    return ECHOMOT_OK;
}

static int answer(cli_query *q)
{
    const char *touchstone = cli_value(q->arguments, "--touchstone");
    if (touchstone)
        CLI_TRY(echomot_result_write_touchstone(q->result, q->frequency_count, q->frequencies, touchstone));
    return echomot_result_source(q->result) == ECHOMOT_PORTS ? matrices(q) : loads(q);
}

static int run(const cli_arguments *arguments)
{
    return query_run(arguments, answer);
}

const cli_command cli_ports = {
    .name = "ports",
    .operands = {"RESULT.h5"},
    .summary = "print the ports' S and Z matrices, or their loads' phasors, as CSV",
    .details = "With incident.source = ports, a row for each frequency and pair of ports.\n"
               "Under a plane wave or a dipole, each load's voltage and current.",
    .options = (const cli_option[]){QUERY_FREQUENCY_OPTION,
                                    {.name = "--touchstone",
                                     .value = "FILE",
                                     .help = "write S to this file too; name it .s1p, .s2p, ..."},
                                    QUERY_WAVE_OPTION,
                                    {0}},
    .run = run,
};

#include "query.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_OBSERVERS = 10000000, BATCH_NUMBERS = 1 << 24 };

int query_allocate(size_t count, double **values)
{
    free(*values);
    *values = calloc(count + 1, sizeof **values);
    int failed = !*values;
    MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_LOR, MPI_COMM_WORLD);
    if (failed || !*values)
        return cli_fail(ECHOMOT_ERR_MEMORY, "not enough memory for %zu numbers; ask for fewer at once",
                        count);
    return ECHOMOT_OK;
}

static int choose_waves(cli_query *q)
{
    const int total = echomot_result_wave_count(q->result);
    CLI_TRY(cli_list(q->arguments, "--wave", &q->waves, &q->wave_count));
    if (!q->waves) {
        CLI_TRY(query_allocate(total, &q->waves));
        for (int wave = 0; wave < total; wave++)
            if (wave == 0 || echomot_result_steps(q->result, wave) > 0)
                q->waves[q->wave_count++] = wave;
        if (q->out && q->wave_count < total)
            fprintf(stderr, "warning: the run stopped after %d of its %d waves; resume it with --restart\n",
                    q->wave_count, total);
    }
    for (int k = 0; k < q->wave_count; k++) {
        const double wave = q->waves[k];
        if (wave != floor(wave) || wave < 0 || wave >= total)
            return cli_fail(ECHOMOT_ERR_INPUT, "there is no wave %g; the result has waves 0 to %d", wave,
                            total - 1);
        if (echomot_result_steps(q->result, (int)wave) == 0)
            return cli_fail(ECHOMOT_ERR_INPUT, "the run stopped before wave %g; resume it with --restart",
                            wave);
    }
    return ECHOMOT_OK;
}

static int read_frequencies_and_basis(cli_query *q)
{
    CLI_TRY(cli_list(q->arguments, "--frequency", &q->frequencies, &q->frequency_count));
    if (cli_given(q->arguments, "--paraview") && q->frequency_count == 0)
        return cli_fail(ECHOMOT_ERR_INPUT,
                        "--paraview needs --frequency; for J in time, open the XDMF file beside the result");
    const char *basis = cli_value(q->arguments, "--basis");
    q->basis = basis && strcmp(basis, "circular") == 0 ? ECHOMOT_CIRCULAR : ECHOMOT_LINEAR;
    if (basis && q->basis == ECHOMOT_LINEAR && strcmp(basis, "linear") != 0)
        return cli_fail(ECHOMOT_ERR_INPUT, "--basis is linear or circular, not '%s'", basis);
    return ECHOMOT_OK;
}

/* Collective. A slip of the hand must not replace the result with a table made from it. */
static int check_output(const cli_query *q, const char *option)
{
    const char *path = cli_value(q->arguments, option);
    struct stat output, result;
    int same = q->out && path && stat(path, &output) == 0 && stat(q->arguments->operands[0], &result) == 0 &&
               output.st_dev == result.st_dev && output.st_ino == result.st_ino;
    MPI_Bcast(&same, 1, MPI_INT, 0, MPI_COMM_WORLD);
    return same ? cli_fail(ECHOMOT_ERR_INPUT, "%s names the result file itself", option) : ECHOMOT_OK;
}

static int read_options(cli_query *q)
{
    CLI_TRY(choose_waves(q));
    CLI_TRY(read_frequencies_and_basis(q));
    CLI_TRY(check_output(q, "--paraview"));
    return check_output(q, "--touchstone");
}

int query_run(const cli_arguments *arguments, int (*answer)(cli_query *query))
{
    cli_query q = {.arguments = arguments, .out = arguments->out};
    int status = echomot_result_open(MPI_COMM_WORLD, arguments->operands[0], &q.result);
    if (status == ECHOMOT_OK)
        status = read_options(&q);
    if (status == ECHOMOT_OK)
        status = answer(&q);
    echomot_result_close(&q.result);
    free(q.waves);
    free(q.observers);
    free(q.frequencies);
    free(q.values);
    return status;
}

/* Every combination of the options' values, after room for `extra` observers. None, if no option is given. */
static int read_grid(cli_query *q, int width, const char *const *options, int extra)
{
    double *axis[3] = {0}, total = 1;
    int length[3] = {0}, given = 0, status = ECHOMOT_OK;
    for (int k = 0; k < width && status == ECHOMOT_OK; k++) {
        status = cli_list(q->arguments, options[k], &axis[k], &length[k]);
        total *= length[k];
        given = length[k] > 0 ? k + 1 : given;
    }
    for (int k = 0; k < width && given > 0 && status == ECHOMOT_OK; k++)
        if (length[k] == 0)
            status = cli_fail(ECHOMOT_ERR_INPUT, "%s needs %s too", options[given - 1], options[k]);
    if (status == ECHOMOT_OK && total > MAX_OBSERVERS)
        status = cli_fail(ECHOMOT_ERR_INPUT, "the lists make a grid of %.3g points; the limit is %d", total,
                          MAX_OBSERVERS);
    if (status == ECHOMOT_OK) {
        q->width = width;
        memcpy(q->grid, length, sizeof length);
        q->count = extra + (int)total;
        status = query_allocate((size_t)q->count * width, &q->observers);
    }
    for (int i = 0; i < total && status == ECHOMOT_OK; i++)
        for (int k = width - 1, rest = i; k >= 0; rest /= length[k--])
            q->observers[(size_t)(extra + i) * width + k] = axis[k][rest % length[k]];
    for (int k = 0; k < width; k++)
        free(axis[k]);
    return status;
}

int query_directions(cli_query *query)
{
    return read_grid(query, 2, (const char *[]){"--theta", "--phi"}, 0);
}

int query_points(cli_query *query)
{
    int points = 0;
    while (cli_nth_value(query->arguments, "--point", points))
        points++;
    CLI_TRY(read_grid(query, 3, (const char *[]){"--x", "--y", "--z"}, points));
    if (query->count == 0)
        return cli_fail(ECHOMOT_ERR_INPUT, "give --point, or --x, --y and --z");
    for (int i = 0; i < points; i++) {
        const char *text = cli_nth_value(query->arguments, "--point", i);
        double *xyz;
        int count;
        CLI_TRY(cli_blame("--point", echomot_parse_list(text, &xyz, &count)));
        if (count == 3)
            memcpy(query->observers + 3 * (size_t)i, xyz, 3 * sizeof *xyz);
        free(xyz);
        if (count != 3)
            return cli_fail(ECHOMOT_ERR_INPUT, "--point needs three numbers, X,Y,Z, not '%s'", text);
    }
    return ECHOMOT_OK;
}

const char *query_part(const cli_query *query, int part)
{
    static const char *const names[][2] = {
        [ECHOMOT_LINEAR] = {"theta", "phi"}, [ECHOMOT_CIRCULAR] = {"rhcp", "lhcp"}};
    return names[query->basis][part];
}

double query_decibels(double ratio)
{
    return ratio < 1e-30 ? -300 : 10 * log10(ratio);
}

void query_print_numbers(FILE *out, int count, const double *numbers)
{
    for (int i = 0; i < count; i++)
        fprintf(out, ",%.7g", numbers[i]);
}

int query_frequency_batch(const cli_query *query, size_t numbers)
{
    return (int)fmin(query->frequency_count, 1 + BATCH_NUMBERS / (double)numbers);
}

static void print_table(const cli_query *q, int wave, const double *observer, const echomot_series *series,
                        int index, int columns)
{
    char label[128];
    int rows = 0, stored = 0, length = snprintf(label, sizeof label, "%d", wave);
    for (int k = 0; k < q->width; k++)
        length += snprintf(label + length, sizeof label - length, ",%.10g", observer[k]);
    const double *row = NULL;
    echomot_series_table(series, index, &rows, &stored, &row);
    for (; rows > 0; rows--, row += stored) {
        fprintf(q->out, "%s,%.12g", label, row[0]);
        query_print_numbers(q->out, columns - 1, row + 1);
        fputc('\n', q->out);
    }
}

int query_print_histories(const cli_query *query, query_history *history, const char *header, int columns)
{
    for (int k = 0; k < query->wave_count; k++)
        for (int first = 0; first < query->count; first += QUERY_BATCH) {
            const int wave = (int)query->waves[k], count = (int)fmin(QUERY_BATCH, query->count - first);
            const double *observers = query->observers + (size_t)first * query->width;
            echomot_series *series;
            CLI_TRY(history(query->result, wave, count, observers, &series));
            if (query->out && k == 0 && first == 0)
                fprintf(query->out, "%s\n", header);
            for (int i = 0; query->out && i < count; i++)
                print_table(query, wave, observers + (size_t)i * query->width, series, i, columns);
            echomot_series_destroy(&series);
        }
    return ECHOMOT_OK;
}

#include "case/table.h"

#include "base/numbers.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { MIN_SAMPLES = 4, MAX_SAMPLES = 100000 };

static const char SEPARATORS[] = " \t,;|\"";

/* A heading that gives times in another unit would otherwise be misread in silence. */
static int check_heading(const char *line)
{
    static const char *const units[] = {"fs", "ps", "ns", "us", "\u00B5s", "\u03BCs", "\xB5s", "ms"};
    static const char breaks[] = " \t,;|\"'()[]/_#";
    for (const char *at = line; *(at += strspn(at, breaks));) {
        const size_t length = strcspn(at, breaks);
        for (size_t k = 0; k < sizeof units / sizeof *units; k++)
            if (strlen(units[k]) == length && strncasecmp(at, units[k], length) == 0)
                return em_fail(ECHOMOT_ERR_INPUT, "the heading speaks of %s, but times must be in seconds",
                               units[k]);
        at += length;
    }
    return ECHOMOT_OK;
}

/*
 * Decimal commas are to blame if the row has two cells once the commas between digits are taken as part of
 * their numbers. With commas alone, as in 0,5,1,25, that is only a possibility.
 */
static int refuse_columns(const char *line, int cells)
{
    int inner_commas = 0;
    for (const char *at = line + 1; *at; at++)
        inner_commas += *at == ',' && isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]);
    const bool has_point = strchr(line, '.');
    if (!has_point && cells - inner_commas == 2 && inner_commas <= 2 && strpbrk(line, " \t;|\""))
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "'%.80s' is not two numbers, a time and a value; write decimal points, not decimal commas", line);
    return em_fail(ECHOMOT_ERR_INPUT,
                   "'%.80s' has %d columns, but a table has two, time and value; remove the third column%s%s",
                   line, cells, cells > 3 ? " and those after it" : "",
                   cells == 4 && !has_point && inner_commas >= 2 ? ", or write any decimal commas as points"
                                                                 : "");
}

static int parse_row(const char *line, double row[2])
{
    const char *at = line;
    int cells = 0;
    for (; *(at += strspn(at, SEPARATORS)); cells++) {
        if (cells >= 2)
            at += strcspn(at, SEPARATORS);
        else if (!em_scan_number(&at, &row[cells]) || !strchr(SEPARATORS, *at))
            return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is not two plain numbers, a time and a value", line);
    }
    if (cells < 2)
        return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is not two numbers, a time and a value", line);
    return cells == 2 ? ECHOMOT_OK : refuse_columns(line, cells);
}

/* A row that starts with a typographic minus must be refused, not skipped as a heading. */
static bool is_heading(const char *first)
{
    static const char *const dashes[] = {"\u2212", "\u2013"};
    double number;
    for (size_t k = 0; k < sizeof dashes / sizeof *dashes; k++)
        if (strncmp(first, dashes[k], strlen(dashes[k])) == 0)
            first += strlen(dashes[k]);
    return !em_scan_number(&first, &number);
}

static int add_line(em_pool *pool, char *line, em_number_list *samples)
{
    line[strcspn(line, "#")] = 0;
    line = em_text_trim(line);
    const char *first = line + strspn(line, SEPARATORS);
    if (!*first || *first == '%' || *first == '!')
        return ECHOMOT_OK;
    if (samples->count == 0 && is_heading(first))
        return check_heading(line);
    TRY(EM_RESERVE(pool, samples->values, samples->count + 2));
    double *row = samples->values + samples->count;
    TRY(parse_row(line, row));
    if (samples->count > 0 && !(row[0] > row[-2]))
        return em_fail(ECHOMOT_ERR_INPUT, "the first column's times must increase, but %g follows %g", row[0],
                       row[-2]);
    samples->count += 2;
    return ECHOMOT_OK;
}

int em_table_parse(em_pool *pool, const char *name, char *text, em_number_list *samples)
{
    *samples = (em_number_list){0};
    int number = 1;
    for (char *line; (line = em_text_next_line(&text)); number++) {
        const int status = add_line(pool, line, samples);
        if (status != ECHOMOT_OK)
            return em_fail(status, "%s:%d: %s", name, number, em_error_message());
    }
    return ECHOMOT_OK;
}

int em_table_check(const em_number_list *samples)
{
    const int rows = samples->count / 2;
    if (samples->count % 2 || rows < MIN_SAMPLES || rows > MAX_SAMPLES)
        return em_fail(ECHOMOT_ERR_INPUT, "a waveform needs %d to %d pairs of time and value, not %g",
                       MIN_SAMPLES, MAX_SAMPLES, samples->count / 2.0);
    const double(*row)[2] = (const double(*)[2])samples->values;
    const double span = row[rows - 1][0] - row[0][0];
    double peak = 0;
    for (int k = 0; k < rows; k++) {
        if (k > 0 && !(row[k][0] - row[k - 1][0] > fmax(1e-9 * span, 1e-30)))
            return em_fail(
                ECHOMOT_ERR_INPUT,
                "times must increase, by 1e-9 of the table's span or more, but %.12g follows %.12g",
                row[k][0], row[k - 1][0]);
        if (fabs(row[k][0]) > 1e30 || fabs(row[k][1]) > 1e30)
            return em_fail(ECHOMOT_ERR_INPUT, "sample %d is larger than 1e30", k + 1);
        peak = fmax(peak, fabs(row[k][1]));
    }
    if (peak < 1e-30)
        return em_fail(ECHOMOT_ERR_INPUT, "the waveform is zero throughout");
    const double end = fmax(fabs(row[0][1]), fabs(row[rows - 1][1]));
    if (end > 0.01 * peak)
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "a pulse must start and end below 1%% of its peak, but one end is at %.3g%%; extend or "
            "taper the table",
            100 * end / peak);
    return ECHOMOT_OK;
}

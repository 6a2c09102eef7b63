#include "case/table.h"

#include "base/numbers.h"
#include "base/text.h"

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

static int parse_row(const char *line, double row[2])
{
    const char *at = line;
    int cells = 0;
    for (double cell = 0; *(at += strspn(at, SEPARATORS)); cells++) {
        if (!em_scan_number(&at, &cell) || !strchr(SEPARATORS, *at))
            return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is not two plain numbers, a time and a value", line);
        if (cells < 2)
            row[cells] = cell;
    }
    if (cells == 2)
        return ECHOMOT_OK;
    return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is not two numbers, a time and a value%s", line,
                   cells > 2 && strchr(line, ',') ? ", with decimal points rather than decimal commas" : "");
}

static int add_line(em_pool *pool, char *line, em_number_list *samples)
{
    line[strcspn(line, "#")] = 0;
    line = em_text_trim(line);
    const char *first = line + strspn(line, SEPARATORS);
    double number = 0;
    if (!*first || *first == '%' || *first == '!')
        return ECHOMOT_OK;
    if (samples->count == 0 && !em_scan_number(&first, &number))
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

/*
 * Version 1 has one reference resistance for all ports. Version 2 has one for each, but common readers skip
 * them without a word. So unequal ports are renormalised to the first one's resistance, which all readers get
 * right.
 */
#include "fields/phasors/touchstone.h"

#include "base/log.h"
#include "base/numbers.h"
#include "fields/phasors/ports.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { ENTRIES_ON_A_LINE = 4 };

/* Readers take the number of ports from the extension. */
static int check_name(const char *path, int ports)
{
    const char *dot = strrchr(path, '.');
    if (!dot || (dot[1] != 's' && dot[1] != 'S'))
        return ECHOMOT_OK;
    char *end;
    const long named = strtol(dot + 2, &end, 10);
    if (end == dot + 2 || strcasecmp(end, "p") != 0 || named == ports)
        return ECHOMOT_OK;
    return em_fail(ECHOMOT_ERR_INPUT,
                   "the name %s says that there are %ld ports, but the run has %d; end it with .s%dp", path,
                   named, ports, ports);
}

static void put_number(FILE *file, const char *before, double value)
{
    char text[EM_NUMBER_SIZE];
    fprintf(file, "%s%s", before, em_format_number(value, text));
}

/* The format is in ASCII, so any other byte of a name becomes '?'. */
static void put_header(FILE *file, const em_case *spec)
{
    fputs("! S parameters from echomot " ECHOMOT_VERSION "\n", file);
    put_number(file, "# Hz S RI R ", spec->ports[0].resistance);
    for (int port = 0; port < spec->port_count; port++) {
        fprintf(file, "\n! Port[%d] = ", port + 1);
        for (const char *c = spec->ports[port].name; *c; c++)
            fputc(*c >= ' ' && *c <= '~' ? *c : '?', file);
    }
    fputc('\n', file);
}

/* Two ports go on one line, by columns. More go by rows, each of which starts a line. */
static void put_matrix(FILE *file, size_t n, double frequency, const double complex *s)
{
    put_number(file, "", frequency);
    for (size_t at = 0; at < n * n; at++) {
        const double complex entry = n == 2 ? s[at % n * n + at / n] : s[at];
        put_number(file, n > 2 && at > 0 && at % n % ENTRIES_ON_A_LINE == 0 ? "\n " : " ", creal(entry));
        put_number(file, " ", cimag(entry));
    }
    fputc('\n', file);
}

static int put_file(const em_case *spec, int count, const double *frequency, double complex *s,
                    double complex *work, const char *path)
{
    const size_t n = (size_t)spec->port_count;
    const double reference = spec->ports[0].resistance;
    bool unequal = false;
    for (size_t port = 1; port < n; port++)
        unequal = unequal || spec->ports[port].resistance != reference;
    FILE *file = fopen(path, "w");
    if (!file)
        return em_fail(ECHOMOT_ERR_IO, "cannot write %s: %s", path, strerror(errno));
    if (unequal)
        em_warn("the ports' resistances differ, and a Touchstone file has one: %s holds S for %g ohms at "
                "every port",
                path, reference);
    put_header(file, spec);
    for (int f = 0; f < count; f++) {
        if (unequal)
            em_port_renormalize(spec, reference, s + f * n * n, work);
        put_matrix(file, n, frequency[f], s + f * n * n);
    }
    const bool failed = ferror(file);
    if (fclose(file) != 0 || failed)
        return em_fail(ECHOMOT_ERR_IO, "cannot write %s: %s", path, strerror(errno));
    return ECHOMOT_OK;
}

static int ascending(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static int sort_and_write(em_solution *solution, int frequencies, const double *frequency, const char *path,
                          em_pool *pool)
{
    const int ports = solution->spec->port_count;
    const size_t values = (size_t)frequencies * (size_t)ports * (size_t)ports;
    double *sorted;
    double complex *s;
    TRY(em_agree(solution->comm, solution->rank == 0 ? check_name(path, ports) : ECHOMOT_OK));
    TRY(em_agree(solution->comm, EM_ALLOC(pool, sorted, frequencies)));
    TRY(em_agree(solution->comm, EM_ALLOC(pool, s, 2 * values)));
    qsort(memcpy(sorted, frequency, sizeof *sorted * frequencies), (size_t)frequencies, sizeof *sorted,
          ascending);
    int count = 1;
    for (int f = 1; f < frequencies; f++)
        if (sorted[f] > sorted[count - 1])
            sorted[count++] = sorted[f];
    TRY(em_port_matrices(solution, count, sorted, s, s + values));
    return em_agree(solution->comm, solution->rank == 0
                                        ? put_file(solution->spec, count, sorted, s, s + values, path)
                                        : ECHOMOT_OK);
}

int em_touchstone_write(em_solution *solution, int frequencies, const double *frequency, const char *path)
{
    TRY(em_check_driven(solution));
    em_pool pool = {0};
    const int status = sort_and_write(solution, frequencies, frequency, path, &pool);
    em_pool_free(&pool);
    return status;
}

/*
 * Let Y[to][from] be the current in one port when a source of 1 V drives another, with every port's
 * resistance R in place. Then, for power waves, S = 1 - 2 sqrt(R) Y sqrt(R),     Z = Y^-1 - R.
 */
#include "fields/phasors/ports.h"

#include "fields/band.h"

#include <string.h>

double complex em_port_current(const em_phasor *current, int port)
{
    const em_mesh *mesh = current->solution->mesh;
    double complex sum = 0;
    for (const em_gap_edge *edge = mesh->gaps; edge < mesh->gaps + mesh->gap_count; edge++)
        if (edge->port == port)
            sum += edge->length * current->coefficients[edge->rwg];
    return sum;
}

static int check_has_ports(const em_solution *s)
{
    return s->spec->port_count > 0
               ? ECHOMOT_OK
               : em_fail(ECHOMOT_ERR_INPUT, "this run has no ports; give the case a [port.NAME] section");
}

int em_check_driven(const em_solution *solution)
{
    TRY(check_has_ports(solution));
    if (solution->spec->incident.source != EM_SOURCE_PORTS)
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "S and Z matrices need a run with incident.source = ports; in this one the ports are only loads");
    return ECHOMOT_OK;
}

static int read_meters(const em_phasor *current, void *context)
{
    const em_case *spec = current->solution->spec;
    double complex *pair = (double complex *)context + 2 * current->index * (size_t)spec->port_count;
    for (int port = 0; port < spec->port_count; port++, pair += 2) {
        const bool driven = spec->incident.source == EM_SOURCE_PORTS && port == current->wave;
        pair[1] = em_port_current(current, port);
        pair[0] = (driven ? 1 : 0) - spec->ports[port].resistance * pair[1];
    }
    return ECHOMOT_OK;
}

int em_port_phasors(em_solution *solution, int wave, int frequencies, const double *frequency,
                    double complex *phasors)
{
    TRY(check_has_ports(solution));
    TRY(em_band_check(solution, wave, frequencies, frequency, "the ports' phasors"));
    const size_t values = 2 * (size_t)frequencies * (size_t)solution->spec->port_count;
    memset(phasors, 0, sizeof *phasors * values);
    const int status = em_phasors_visit(solution, wave, frequency, em_share_of(solution->comm, frequencies),
                                        read_meters, phasors);
    return em_solution_sum(solution, status, 2 * values, (double *)phasors);
}

static void swap_rows(size_t n, size_t i, size_t j, double complex *matrix)
{
    for (size_t k = 0; k < n; k++) {
        const double complex kept = matrix[i * n + k];
        matrix[i * n + k] = matrix[j * n + k];
        matrix[j * n + k] = kept;
    }
}

/* Replaces b by a^-1 b, by Gauss-Jordan elimination with pivoting, and destroys a. */
static void divide(size_t n, double complex *a, double complex *b)
{
    for (size_t column = 0; column < n; column++) {
        size_t pivot = column;
        for (size_t row = column + 1; row < n; row++)
            pivot = cabs(a[row * n + column]) > cabs(a[pivot * n + column]) ? row : pivot;
        swap_rows(n, column, pivot, a);
        swap_rows(n, column, pivot, b);
        const double complex scale = a[column * n + column] != 0 ? 1 / a[column * n + column] : NAN;
        for (size_t k = column * n; k < (column + 1) * n; k++)
            a[k] *= scale, b[k] *= scale;
        for (size_t row = 0; row < n; row++) {
            const double complex factor = a[row * n + column];
            for (size_t k = 0; k < n && row != column; k++) {
                a[row * n + k] -= factor * a[column * n + k];
                b[row * n + k] -= factor * b[column * n + k];
            }
        }
    }
}

static int fill_column(const em_phasor *current, void *context)
{
    const size_t n = (size_t)current->solution->spec->port_count;
    double complex *y = (double complex *)context + current->index * n * n;
    for (size_t to = 0; to < n; to++)
        y[to * n + current->wave] = em_port_current(current, (int)to);
    return ECHOMOT_OK;
}

/* `s` enters as Y. */
static void convert(const em_case *spec, double complex *work, double complex *s, double complex *z)
{
    const size_t n = (size_t)spec->port_count;
    for (size_t at = 0; at < n * n; at++) {
        work[at] = s[at];
        z[at] = at / n == at % n;
        s[at] = z[at] - 2 * sqrt(spec->ports[at / n].resistance * spec->ports[at % n].resistance) * s[at];
    }
    divide(n, work, z);
    for (size_t port = 0; port < n; port++)
        z[port * n + port] -= spec->ports[port].resistance;
}

int em_port_matrices(em_solution *solution, int frequencies, const double *frequency, double complex *s,
                     double complex *z)
{
    TRY(em_check_driven(solution));
    const int ports = solution->spec->port_count;
    for (int from = 0; from < ports; from++)
        TRY(em_band_check(solution, from, frequencies, frequency, "the impedances"));
    const size_t entries = (size_t)ports * (size_t)ports;
    memset(s, 0, sizeof *s * entries * frequencies);
    em_pool pool = {0};
    double complex *work;
    int status = EM_ALLOC(&pool, work, entries);
    for (int from = 0; from < ports && status == ECHOMOT_OK; from++)
        status = em_phasors_visit(solution, from, frequency, em_share_of(solution->comm, frequencies),
                                  fill_column, s);
    status = em_solution_sum(solution, status, 2 * entries * frequencies, (double *)s);
    for (int f = 0; f < frequencies && status == ECHOMOT_OK; f++)
        convert(solution->spec, work, s + f * entries, z + f * entries);
    em_pool_free(&pool);
    return status;
}

/* With the reference r at every port, Y becomes (Y^-1 - R + r)^-1 = (1 + Y (r - R))^-1 Y. */
void em_port_renormalize(const em_case *spec, double reference, double complex *s, double complex *work)
{
    const size_t n = (size_t)spec->port_count;
    for (size_t at = 0; at < n * n; at++) {
        const double to = spec->ports[at / n].resistance, from = spec->ports[at % n].resistance;
        const double identity = at / n == at % n;
        s[at] = (identity - s[at]) / (2 * sqrt(to * from));
        work[at] = identity + s[at] * (reference - from);
    }
    divide(n, work, s);
    for (size_t at = 0; at < n * n; at++)
        s[at] = (at / n == at % n) - 2 * reference * s[at];
}

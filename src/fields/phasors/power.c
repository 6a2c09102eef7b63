/* Each power P is held as 2 eta P, which for a wave of 1 V/m is a cross section, and for |s|^2 its mean. */
#include "fields/phasors/power.h"

#include "base/log.h"
#include "fields/band.h"
#include "fields/phasors/far_field.h"
#include "fields/phasors/ports.h"
#include "fields/phasors/rcs.h"
#include "mesh/triangle.h"
#include "model/impedance.h"

#include <string.h>

/* The third is what the body takes from a plane wave or a port, and should be the sum of the other two. */
enum { RADIATED, ABSORBED, SUPPLIED, POWERS };
enum { DIRECTIVITY, GAIN, REALIZED_GAIN, FIRST_PART, PATTERN_WIDTH = FIRST_PART + 2 };

/* A greater relative difference between the two sides of that balance draws a warning. */
static const double WAVE_IMBALANCE = 0.05, PORT_IMBALANCE = 0.1;

typedef struct {
    em_pool pool;
    int *sheet;         /* by triangle, as em_sheets_assign gives it */
    double *resistance; /* by sheet, at the frequency in hand */
    double *powers;     /* [frequency][POWERS]: this rank's shares */

    /* Of a pattern. */
    int basis, directions;
    const double (*angles)[2];
    double complex (*amplitude)[2]; /* in this rank's directions */
    double *pattern;
} balance;

static int prepare_sheets(const em_solution *s, balance *b)
{
    TRY(EM_ALLOC(&b->pool, b->sheet, s->mesh->triangle_count));
    TRY(EM_ALLOC(&b->pool, b->resistance, s->spec->surface_count));
    return em_sheets_assign(s->spec, s->mesh, b->sheet);
}

/* The integral of |J|^2 over a triangle. */
static double squared_current(const em_phasor *current, em_global t)
{
    const em_triangle facet = em_mesh_triangle(current->solution->mesh, t);
    const double complex *half = current->halves + 3 * (size_t)t;
    double sum = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            sum += creal(conj(half[i]) * half[j]) * em_half_function_product(&facet, i, j);
    return sum;
}

/* In the sheets and the loads. A driven port's resistance belongs to its source. */
static double absorbed_share(const em_phasor *current, const balance *b)
{
    const em_solution *s = current->solution;
    const em_case *spec = s->spec;
    for (int sheet = 0; sheet < spec->surface_count; sheet++)
        b->resistance[sheet] =
            creal(em_sheet_impedance(&spec->surfaces[sheet], spec->mu, current->frequency));
    const em_share own = em_share_of(s->comm, s->mesh->triangle_count);
    double sum = 0;
    for (em_global t = own.first; t < own.first + own.count; t++)
        if (b->sheet[t] >= 0)
            sum += b->resistance[b->sheet[t]] * squared_current(current, t);
    for (int port = s->rank; port < spec->port_count; port += s->ranks)
        if (spec->incident.source != EM_SOURCE_PORTS || port != current->wave)
            sum += spec->ports[port].resistance * em_squared(em_port_current(current, port));
    return s->impedance * sum;
}

/*
 * The optical theorem: with p the wave's polarisation, the extinction is -sqrt(4 pi) Im(conj(p) . s) / k in
 * the direction that the wave travels. Over a ground plane that direction points down, and the images' part
 * of s stands for the work of the reflected wave.
 */
static int extinction(const em_phasor *current, double *section)
{
    const em_wave *source = em_solution_wave(current->solution, current->wave);
    const em_bearing forward = {source->direction, source->polarization,
                                vec3_cross(source->direction, source->polarization)};
    double complex p[3], s[1][2];
    em_phasor_polarization(current, p);
    TRY(em_far_amplitudes(current, 1, &forward, s));
    const double complex along =
        conj(em_part_along(forward.theta, p)) * s[0][0] + conj(em_part_along(forward.phi, p)) * s[0][1];
    *section = -sqrt(4 * M_PI) * cimag(along) / current->wavenumber;
    return ECHOMOT_OK;
}

/* Re(V conj(I)), where V = 1 - R I. */
static double accepted_by_port(const em_phasor *current)
{
    const em_solution *s = current->solution;
    const double complex i = em_port_current(current, current->wave);
    return s->impedance * (creal(i) - s->spec->ports[current->wave].resistance * em_squared(i));
}

static int weigh(const em_phasor *current, void *context)
{
    const balance *b = context;
    const em_solution *s = current->solution;
    double *powers = b->powers + POWERS * current->index;
    powers[ABSORBED] = absorbed_share(current, b);
    if (s->rank == 0 && s->spec->incident.source == EM_SOURCE_PLANE_WAVE)
        TRY(extinction(current, &powers[SUPPLIED]));
    if (s->rank == 0 && s->spec->incident.source == EM_SOURCE_PORTS)
        powers[SUPPLIED] = accepted_by_port(current);
    return em_far_power(current, &powers[RADIATED]);
}

static void warn_of_imbalance(em_solution *s, int frequencies, const double *frequency, const double *powers)
{
    const bool ports = s->spec->incident.source == EM_SOURCE_PORTS;
    for (int f = 0; f < frequencies && !s->warned_of_balance; f++, powers += POWERS) {
        const double ratio = powers[SUPPLIED] / (powers[RADIATED] + powers[ABSORBED]);
        s->warned_of_balance = fabs(ratio - 1) > (ports ? PORT_IMBALANCE : WAVE_IMBALANCE);
        if (s->warned_of_balance && ports)
            em_warn("at %g Hz the port accepts %.3g times the power that is radiated and absorbed, so its "
                    "resistance and the realized gain are inexact there; try a shorter time.step, and more "
                    "time.steps",
                    frequency[f], ratio);
        else if (s->warned_of_balance)
            em_warn(
                "at %g Hz the extinction is %.3g times the scattering plus the absorption; that sum is the "
                "more accurate for a weak scatterer, and thin parts may need a shorter time.step",
                frequency[f], ratio);
    }
}

int em_cross_sections(em_solution *solution, int wave, int frequencies, const double *frequency,
                      double *sections)
{
    TRY(em_check_plane_wave(solution, "a cross section"));
    TRY(em_band_check(solution, wave, frequencies, frequency, "the cross sections"));
    memset(sections, 0, sizeof *sections * POWERS * frequencies);
    balance b = {.powers = sections};
    int status = prepare_sheets(solution, &b);
    if (status == ECHOMOT_OK)
        status = em_phasors_visit(solution, wave, frequency, (em_share){0, frequencies}, weigh, &b);
    em_pool_free(&b.pool);
    TRY(em_solution_sum(solution, status, POWERS * (size_t)frequencies, sections));
    warn_of_imbalance(solution, frequencies, frequency, sections);
    return ECHOMOT_OK;
}

/* Leaves the two parts' |s|^2 in the pattern. */
static int weigh_and_look(const em_phasor *current, void *context)
{
    const balance *b = context;
    const em_share own = em_share_of(current->solution->comm, b->directions);
    TRY(em_far_parts(current, b->basis, own.count, b->angles + own.first, b->amplitude));
    double *row = b->pattern + PATTERN_WIDTH * (current->index * b->directions + own.first);
    for (int d = 0; d < own.count; d++, row += PATTERN_WIDTH)
        for (int part = 0; part < 2; part++)
            row[FIRST_PART + part] = em_squared(b->amplitude[d][part]);
    return weigh(current, context);
}

static int look_all_round(em_solution *s, int wave, int frequencies, const double *frequency, balance *b)
{
    TRY(prepare_sheets(s, b));
    TRY(EM_ALLOC(&b->pool, b->powers, POWERS * (size_t)frequencies));
    TRY(EM_ALLOC(&b->pool, b->amplitude, em_share_of(s->comm, b->directions).count));
    return em_phasors_visit(s, wave, frequency, (em_share){0, frequencies}, weigh_and_look, b);
}

int em_pattern(em_solution *solution, int wave, int basis, int frequencies, const double *frequency,
               int directions, const double (*angles)[2], double *pattern)
{
    const em_case *spec = solution->spec;
    if (spec->incident.source == EM_SOURCE_PLANE_WAVE)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "a pattern needs incident.source = ports or dipole, and this run's source is a plane "
                       "wave; 'echomot rcs' gives what the body scatters");
    TRY(em_band_check(solution, wave, frequencies, frequency, "the pattern"));
    const size_t rows = (size_t)frequencies * (size_t)directions;
    memset(pattern, 0, sizeof *pattern * PATTERN_WIDTH * rows);
    balance b = {.basis = basis, .directions = directions, .angles = angles, .pattern = pattern};
    int status = look_all_round(solution, wave, frequencies, frequency, &b);
    status = em_solution_sum(solution, status, POWERS * (size_t)frequencies, b.powers);
    status = em_solution_sum(solution, status, PATTERN_WIDTH * rows, pattern);
    /* A source of 1 V behind R can give 1 / (8 R) watts. */
    const double available = spec->incident.source == EM_SOURCE_PORTS
                                 ? solution->impedance / (4 * spec->ports[wave].resistance)
                                 : NAN;
    for (size_t i = 0; i < rows && status == ECHOMOT_OK; i++) {
        double *row = pattern + PATTERN_WIDTH * i;
        const double *powers = b.powers + POWERS * (i / directions),
                     accepted = powers[RADIATED] + powers[ABSORBED];
        const double intensity = row[FIRST_PART] + row[FIRST_PART + 1];
        row[DIRECTIVITY] = intensity / powers[RADIATED];
        row[GAIN] = intensity / accepted;
        row[REALIZED_GAIN] = intensity / available;
        row[FIRST_PART] /= accepted;
        row[FIRST_PART + 1] /= accepted;
    }
    if (status == ECHOMOT_OK && spec->incident.source == EM_SOURCE_PORTS)
        warn_of_imbalance(solution, frequencies, frequency, b.powers);
    em_pool_free(&b.pool);
    return status;
}

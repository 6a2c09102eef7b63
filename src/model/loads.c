#include "model/loads.h"

#include "model/impedance.h"
#include "model/walls.h"

/* The fastest pole serves as an inductor, whose Q at the top of the band is about 600. */
static const double FASTEST_POLE = 200, POLE_RATIO = 2.7;

/* A sheet is fitted between these phases a step. */
static const double LOWEST_PHASE = 2e-4, HIGHEST_PHASE = 0.4;

/*
 * Where more than a slight share of a wall's resistance is made up for, the fit gives up some of its
 * reactance, which only shifts a resonance by a part of its width.
 */
static const double SLIGHT_SHARE = 0.05, WALL_REACTANCE = 0.03;

/* The terms of a fit: a resistor, the sections with an inductor, and those with a capacitor. */
enum { SAMPLES = 64, INDUCTIVE = 1 + EM_MOST_POLES, TERMS = INDUCTIVE + EM_MOST_POLES, SWEEPS = 20000 };

double em_sheet_pole(int k)
{
    return FASTEST_POLE * pow(POLE_RATIO, -k);
}

typedef struct {
    double gram[TERMS][TERMS], right[TERMS];
} normal_equations;

/* `weight` is on the errors in the resistance and in the reactance. */
static void add_sample(double phase, double complex wanted, const double weight[2], normal_equations *e)
{
    const double complex s = 2 * I * tan(phase / 2);
    double term[TERMS][2] = {{weight[0], 0}};
    for (int k = 1; k < TERMS; k++) {
        const double pole = em_sheet_pole((k - 1) % EM_MOST_POLES);
        const double complex section = (k < INDUCTIVE ? s : pole) / (s + pole);
        term[k][0] = weight[0] * creal(section), term[k][1] = weight[1] * cimag(section);
    }
    for (int i = 0; i < TERMS; i++) {
        e->right[i] += term[i][0] * weight[0] * creal(wanted) + term[i][1] * weight[1] * cimag(wanted);
        for (int j = 0; j < TERMS; j++)
            e->gram[i][j] += term[i][0] * term[j][0] + term[i][1] * term[j][1];
    }
}

/* Least squares without negative values, by Gauss-Seidel's method with each value clipped at zero. */
static em_sheet_filter solve_fit(const normal_equations *e)
{
    double r[TERMS] = {0};
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int i = 0; i < TERMS; i++) {
            double residual = e->right[i];
            for (int j = 0; j < TERMS; j++)
                residual -= e->gram[i][j] * r[j];
            r[i] = fmax(0, r[i] + residual / e->gram[i][i]);
        }
    em_sheet_filter filter = {.resistance = r[0]};
    for (int k = 0; k < EM_MOST_POLES; k++) {
        filter.section[k] = r[1 + k] - r[INDUCTIVE + k];
        filter.resistance += r[INDUCTIVE + k];
    }
    return filter;
}

static em_sheet_filter fit(const em_surface_options *sheet, double mu, double impedance, double step,
                           double wall_top)
{
    const double top = wall_top > 0 ? fmin(wall_top, 2) : HIGHEST_PHASE, low = fmin(LOWEST_PHASE, top / 10),
                 hertz = 1 / (2 * M_PI * step);
    const double share = wall_top > 0 ? em_march_resistance(top) * impedance /
                                            creal(em_sheet_impedance(sheet, mu, top * hertz))
                                      : 0;
    const double made_up = wall_top > 0 ? fmin(1, EM_WALL_SHARE / share) : 0;
    normal_equations e = {0};
    for (int i = 0; i < SAMPLES; i++) {
        /* The march takes J' at the knots of its spline, which is larger by 1 / sinc^2. */
        const double phase = low * pow(top / low, i / (SAMPLES - 1.0)), sinc = sin(phase / 2) / (phase / 2);
        const double complex z = sinc * sinc * em_sheet_impedance(sheet, mu, phase * hertz) / impedance;
        /* The samples are sparse at the top, where most of the band is. */
        const double density = sqrt(0.05 + phase / top);
        const double weight[2] = {density / creal(z),
                                  (share > SLIGHT_SHARE ? WALL_REACTANCE : 1) * density / cabs(z)};
        add_sample(phase, z - made_up * em_march_resistance(phase), weight, &e);
    }
    return solve_fit(&e);
}

em_sheet_filter em_sheet_fit(const em_surface_options *sheet, double mu, double impedance, double step,
                             double wall_top)
{
    const em_surface_options lossy = {NULL, sheet->resistance, 0, sheet->conductivity, sheet->thickness};
    em_sheet_filter filter = {0};
    if (!em_sheet_is_perfect(&lossy))
        filter = fit(&lossy, mu, impedance, step, wall_top);
    filter.section[0] += sheet->inductance * FASTEST_POLE / (step * impedance);
    return filter;
}

/* Each pole costs a state for each row, so those that no sheet uses are left out. */
static void keep_used_poles(int sheets, em_loads *loads)
{
    for (int k = 0; k < EM_MOST_POLES; k++) {
        bool used = false;
        for (em_sheet_filter *filter = loads->filters; filter < loads->filters + sheets; filter++)
            used |= (filter->section[loads->poles] = filter->section[k]) != 0;
        loads->pole[loads->poles] = em_sheet_pole(k);
        loads->poles += used;
    }
}

int em_loads_create(const em_case *spec, const em_mesh *body, em_units units, double step, double wall_top,
                    em_pool *pool, em_loads **loads)
{
    *loads = NULL;
    if (spec->surface_count == 0 && spec->port_count == 0)
        return ECHOMOT_OK;
    TRY(EM_ALLOC(pool, *loads, 1));
    em_loads *l = *loads;
    l->step = step / units.second;
    TRY(EM_ALLOC(pool, l->filters, spec->surface_count));
    TRY(EM_ALLOC(pool, l->sheet, body->triangle_count));
    TRY(EM_ALLOC(pool, l->port_resistance, spec->port_count));
    for (int s = 0; s < spec->surface_count; s++)
        l->filters[s] = em_sheet_fit(&spec->surfaces[s], spec->mu, units.impedance, step, wall_top);
    keep_used_poles(spec->surface_count, l);
    for (int p = 0; p < spec->port_count; p++)
        l->port_resistance[p] = spec->ports[p].resistance / units.impedance;
    return em_sheets_assign(spec, body, l->sheet);
}

#include "model/loads.h"

#include "model/impedance.h"

/* The fastest pole serves as an inductor, whose Q at the top of the band is about 600. */
static const double FASTEST_POLE = 200, POLE_RATIO = 2.7;

/* A metal is fitted between these phases a step. */
static const double LOWEST_PHASE = 2e-4, HIGHEST_PHASE = 0.4;
enum { SAMPLES = 64, TERMS = 1 + EM_MOST_POLES, SWEEPS = 20000 };

double em_sheet_pole(int k)
{
    return FASTEST_POLE * pow(POLE_RATIO, -k);
}

/* The normal equations for the relative error in the resistance, and that of the reactance to the whole. */
static void add_sample(double phase, double complex wanted, double gram[TERMS][TERMS], double right[TERMS])
{
    const double complex s = 2 * I * tan(phase / 2);
    const double weight[2] = {1 / creal(wanted), 1 / cabs(wanted)};
    double term[TERMS][2] = {{weight[0], 0}};
    for (int k = 1; k < TERMS; k++) {
        const double complex section = s / (s + em_sheet_pole(k - 1));
        term[k][0] = weight[0] * creal(section), term[k][1] = weight[1] * cimag(section);
    }
    for (int i = 0; i < TERMS; i++) {
        right[i] += term[i][0] + term[i][1] * weight[1] * cimag(wanted);
        for (int j = 0; j < TERMS; j++)
            gram[i][j] += term[i][0] * term[j][0] + term[i][1] * term[j][1];
    }
}

/* Least squares without negative values, by Gauss-Seidel's method with each value clipped at zero. */
static em_sheet_filter fit_metal(const em_surface_options *sheet, double mu, double impedance, double step)
{
    double gram[TERMS][TERMS] = {{0}}, right[TERMS] = {0}, r[TERMS] = {0};
    for (int i = 0; i < SAMPLES; i++) {
        const double phase = LOWEST_PHASE * pow(HIGHEST_PHASE / LOWEST_PHASE, i / (SAMPLES - 1.0));
        /* The march takes J' at the knots of its spline, which is larger by 1 / sinc^2. */
        const double sinc = sin(phase / 2) / (phase / 2);
        add_sample(phase, sinc * sinc * em_sheet_impedance(sheet, mu, phase / (2 * M_PI * step)) / impedance,
                   gram, right);
    }
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int i = 0; i < TERMS; i++) {
            double residual = right[i];
            for (int j = 0; j < TERMS; j++)
                residual -= gram[i][j] * r[j];
            r[i] = fmax(0, r[i] + residual / gram[i][i]);
        }
    em_sheet_filter filter = {.resistance = r[0]};
    for (int k = 0; k < EM_MOST_POLES; k++)
        filter.section[k] = r[1 + k];
    return filter;
}

em_sheet_filter em_sheet_fit(const em_surface_options *sheet, double mu, double impedance, double step)
{
    if (sheet->conductivity > 0)
        return fit_metal(sheet, mu, impedance, step);
    return (em_sheet_filter){sheet->resistance / impedance,
                             {sheet->inductance * FASTEST_POLE / (step * impedance)}};
}

/* Each pole costs a state for each row, so those that no sheet uses are left out. */
static void keep_used_poles(int sheets, em_loads *loads)
{
    for (int k = 0; k < EM_MOST_POLES; k++) {
        bool used = false;
        for (em_sheet_filter *filter = loads->filters; filter < loads->filters + sheets; filter++)
            used |= (filter->section[loads->poles] = filter->section[k]) > 0;
        loads->pole[loads->poles] = em_sheet_pole(k);
        loads->poles += used;
    }
}

int em_loads_create(const em_case *spec, const em_mesh *body, em_units units, double step, em_pool *pool,
                    em_loads **loads)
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
        l->filters[s] = em_sheet_fit(&spec->surfaces[s], spec->mu, units.impedance, step);
    keep_used_poles(spec->surface_count, l);
    for (int p = 0; p < spec->port_count; p++)
        l->port_resistance[p] = spec->ports[p].resistance / units.impedance;
    return em_sheets_assign(spec, body, l->sheet);
}

/* A sheet's filter is passive, and has the impedance of its formula throughout the band. */
#include "model/impedance.h"
#include "model/loads.h"
#include "model/walls.h"
#include "support/check.h"

static const double MU = 4e-7 * M_PI, ETA = 376.73;

/* As the march applies it, which takes J' at the knots of its spline. */
static double complex response(const em_sheet_filter *filter, double phase)
{
    const double complex s = 2 * I * tan(phase / 2);
    double complex sum = filter->resistance;
    for (int k = 0; k < EM_MOST_POLES; k++)
        sum += filter->section[k] * s / (s + em_sheet_pole(k));
    return ETA * sum * pow(phase / 2 / sin(phase / 2), 2);
}

static void check_sheet(em_surface_options sheet, double step)
{
    const em_sheet_filter filter = em_sheet_fit(&sheet, MU, ETA, step, 0);
    double resistor = filter.resistance; /* what the sections with a capacitor leave of it */
    for (int k = 0; k < EM_MOST_POLES; k++)
        resistor += fmin(0, filter.section[k]);
    CHECK(resistor >= -1e-12 * filter.resistance);
    for (int i = 0; i < 30; i++) {
        const double phase = M_PI / 10 * pow(0.8, i);
        const double complex exact = em_sheet_impedance(&sheet, MU, phase / (2 * M_PI * step)),
                             found = response(&filter, phase);
        CHECK_THAT(cabs(found / exact - 1) < 0.02, "%g S/m and %g m at a phase of %g: %g", sheet.conductivity,
                   sheet.thickness, phase, cabs(found / exact - 1));
    }
}

/* With the march's own resistance, a wall has the right one. It stays passive by itself. */
static void check_wall(em_surface_options sheet, double step)
{
    const double top = M_PI / 10, hertz = 1 / (2 * M_PI * step);
    const em_sheet_filter filter = em_sheet_fit(&sheet, MU, ETA, step, top);
    for (int i = 0; i < 60; i++) {
        const double phase = 3.14 * pow(0.85, i), found = creal(response(&filter, phase));
        CHECK(found > 0);
        if (phase <= top)
            CHECK_BELOW(fabs((found + ETA * em_march_resistance(phase)) /
                                 creal(em_sheet_impedance(&sheet, MU, phase * hertz)) -
                             1),
                        0.05);
    }
}

int main(void)
{
    /* Copper has 8.25 milliohms at 1 GHz, and 35 micrometres of it have 0.493 without skin effect. */
    CHECK_BELOW(
        cabs(em_sheet_impedance(&(em_surface_options){.conductivity = 5.8e7}, MU, 1e9) / (8.25e-3 * (1 + I)) -
             1),
        1e-3);
    CHECK_BELOW(
        cabs(em_sheet_impedance(&(em_surface_options){.conductivity = 5.8e7, .thickness = 35e-6}, MU, 10) /
                 4.926e-4 -
             1),
        1e-3);
    for (int doubling = 0; doubling < 4; doubling++) {
        const double ohms = ldexp(ETA * em_march_resistance(M_PI / 10) / EM_WALL_SHARE, doubling);
        check_wall((em_surface_options){.resistance = ohms}, 1e-10);
        check_wall((em_surface_options){.conductivity = M_PI * 5e8 * MU / (ohms * ohms)}, 1e-10);
    }
    uint64_t seed = 1;
    for (int trial = 0; trial < 24; trial++) {
        const double step = pow(10, random_between(&seed, -12, -7)),
                     conductivity = pow(10, random_between(&seed, 0, 8));
        const double depths = pow(10, random_between(&seed, -1.5, 2)); /* at the top of the band */
        const double thickness = trial % 4 ? depths * sqrt(20 * step / (M_PI * MU * conductivity)) : 0;
        check_sheet((em_surface_options){.conductivity = conductivity, .thickness = thickness}, step);
        check_sheet(
            (em_surface_options){.resistance = 100.0 * (trial % 2), .inductance = 1e3 * step * depths}, step);
    }
    return 0;
}

#include "plan/step.h"

#include "base/log.h"
#include "model/gaps.h"
#include "model/walls.h"
#include "plan/sheets.h"

/* Steps per period at the highest frequency: by default, and the fewest that draw no warning. */
static const double STEPS_A_PERIOD = 20, LEAST_STEPS_A_PERIOD = 10;

/* A pulse of more steps than these, when the mesh has set the step, draws a warning, and is refused. */
static const double LONG_PULSE_STEPS = 5e4, MOST_PULSE_STEPS = 5e5;

/* For a cavity's walls, the step is shortened to at most so many a period. */
static const double MOST_STEPS_A_PERIOD = 100;

/*
 * The most ohms that the march may add to a half-wave dipole at the top of the band: at a port, and under a
 * wave, where they take 0.1 dB each off the resonant echo. No step is shortened beyond WIRE_STEPS_A_PERIOD.
 */
static const double PORT_OHMS = 2.5, WIRE_OHMS = 4, WIRE_STEPS_A_PERIOD = 300;

static double mean_side(const em_surface *surface)
{
    double sum = 0;
    for (em_global t = 0; t < surface->mesh->triangle_count; t++) {
        const em_triangle shape = em_surface_triangle(surface, t);
        sum += shape.side[0] + shape.side[1] + shape.side[2];
    }
    return sum / (3.0 * surface->mesh->triangle_count);
}

/* A step in which light passes many triangles makes Z1 dense and its solve slow. */
static double default_step(const em_surface *surface, em_units units, const em_incident *incident)
{
    return fmin(1 / (STEPS_A_PERIOD * em_incident_max_frequency(incident)),
                mean_side(surface) * units.second);
}

static int check_pulse_length(em_units units, const em_incident *incident, double step, bool steps_are_given)
{
    const double top = em_incident_max_frequency(incident), steps = em_incident_duration(incident) / step;
    if (steps_are_given || steps <= LONG_PULSE_STEPS || 2 * STEPS_A_PERIOD * top * step > 1)
        return ECHOMOT_OK;
    em_error_set(
        "the pulse is far too long for the mesh: its band ends at %.3g Hz, but the triangles limit the "
        "step to %.3g s, so it takes %.3g steps to pass. Check mesh.unit, or use a shorter pulse, such "
        "as incident.max_frequency = %.2g, which covers lower frequencies too; far below resonance an "
        "RCS falls as the fourth power of the frequency. To run it all the same, give time.steps",
        top, step, steps, 0.1 / units.second);
    if (steps > MOST_PULSE_STEPS)
        return ECHOMOT_ERR_INPUT;
    em_warn("%s", em_error_message());
    return ECHOMOT_OK;
}

int em_plan_choose_step(const em_surface *surface, em_units units, const em_incident *incident, double given,
                        bool steps_are_given, double *chosen)
{
    const double top = em_incident_max_frequency(incident), second = units.second;
    const double step = given > 0 ? given : default_step(surface, units, incident);
    if (!(step > 1e-7 * second && step < 1e7 * second))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "a time step of %g s does not suit a body that light crosses in %g s; check "
                       "mesh.unit, the medium, and the units of the pulse and the step",
                       step, second);
    if (given == 0)
        TRY(check_pulse_length(units, incident, step, steps_are_given));
    *chosen = step;
    if (step * top * LEAST_STEPS_A_PERIOD > 1 + 1e-6)
        em_warn("time.step is too coarse for the pulse: %.3g steps to a period at %.3g Hz; a step of %.3g s "
                "gives %g",
                1 / (step * top), top, 1 / (STEPS_A_PERIOD * top), STEPS_A_PERIOD);
    const double resolved = surface->length / second / em_mesh_min_wavelength(surface->mesh);
    if (resolved < top)
        em_warn("the mesh is too coarse for the pulse: it resolves %.3g Hz and the band reaches %.3g Hz; "
                "refine it or set mesh.max_edge",
                resolved, top);
    return ECHOMOT_OK;
}

/* doc/theory.md, "Thin wires". All in the solver's units, but for the answer. */
static double dipole_ohms(double step, double width, double wavenumber)
{
    return 47 * wavenumber * step * log1p(step / width);
}

static double step_for_ohms(double step, double width, double wavenumber, double ohms)
{
    while (dipole_ohms(step, width, wavenumber) > ohms && step * wavenumber * WIRE_STEPS_A_PERIOD > 2 * M_PI)
        step *= 0.98;
    return step;
}

/* In metres. */
static double narrowest_gap(const em_mesh *body)
{
    double least = INFINITY;
    for (em_global first = 0, end; first < body->gap_count; first = end) {
        double width = 0;
        end = em_gap_end(body, first);
        for (em_global k = first; k < end; k++)
            width += fabs(body->gaps[k].length);
        least = fmin(least, width);
    }
    return least;
}

int em_plan_fit_step_to_wires(const em_surface *surface, const em_mesh *body, em_units units, double top,
                              bool is_given, double *step)
{
    const double wavenumber = 2 * M_PI * top * units.second, before = *step / units.second;
    double width;
    TRY(em_wire_width(surface, wavenumber, &width));
    const bool has_ports = body->gap_count > 0;
    width = fmin(width, narrowest_gap(body) / surface->length);
    const double needed = step_for_ohms(before, width, wavenumber, has_ports ? PORT_OHMS : WIRE_OHMS);
    if (!is_given && needed < before) {
        em_log("the step is shortened %.2g times, for strips or wires %.2g m round or wide", before / needed,
               width * surface->length);
        *step = needed * units.second;
    }
    const double ohms = dipole_ohms(*step / units.second, width, wavenumber);
    if (has_ports && ohms > 2 * PORT_OHMS)
        em_warn("on strips or wires %.2g m round or wide, the march's own error adds about %.2g ohms to a "
                "half-wave dipole at the top of the band; a shorter time.step lowers that",
                width * surface->length, ohms);
    return ECHOMOT_OK;
}

void em_plan_fit_step_to_walls(double walls, em_units units, double top, bool is_given, double *step)
{
    const double own = units.impedance * em_march_resistance(2 * M_PI * top * *step);
    const double needed = *step * sqrt(EM_WALL_SHARE * walls / own);
    if (needed >= *step * (1 - 1e-9))
        return;
    if (!is_given && needed * top * MOST_STEPS_A_PERIOD >= 1) {
        em_log("the step is shortened %.2g times, so that a cavity within the lossy walls has the right Q",
               *step / needed);
        *step = needed;
        return;
    }
    em_warn("the march's own error acts as %.2g ohms a square at the top of the band, against the walls' "
            "%.2g. If they "
            "enclose a resonance, its frequency is right but its Q is too low, unless time.step is %.2g s",
            own, walls, needed);
}

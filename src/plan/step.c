#include "plan/step.h"

#include "base/log.h"

/*
 * Steps per period at the highest frequency. From 20 to 40 the default step shrinks with the mesh's edges, so
 * that the errors in time and in space fall together. Fewer than 10 give a warning.
 */
static const double STEPS_A_PERIOD = 20, MOST_STEPS_A_PERIOD = 40, LEAST_STEPS_A_PERIOD = 10;
static const double STEPS_A_SIDE = 4; /* steps in which light travels the mean edge length */

static double mean_side(const em_surface *surface)
{
    double sum = 0;
    for (em_global t = 0; t < surface->mesh->triangle_count; t++) {
        const em_triangle shape = em_surface_triangle(surface, t);
        sum += shape.side[0] + shape.side[1] + shape.side[2];
    }
    return sum / (3.0 * surface->mesh->triangle_count);
}

/* A mesh with no solid keeps 20 steps per period: under the EFIE, loop currents drift faster at finer steps.
 */
static double default_step(const em_surface *surface, em_units units, const em_incident *incident)
{
    const double period = 1 / em_incident_max_frequency(incident);
    const double side = mean_side(surface) * units.second;
    const double most = surface->solid_triangles > 0 ? MOST_STEPS_A_PERIOD : STEPS_A_PERIOD;
    const double step = fmin(period / STEPS_A_PERIOD, fmax(side / STEPS_A_SIDE, period / most));
    /* A step in which light passes many triangles makes Z1 dense and its solve slow. */
    return fmin(step, side);
}

int em_plan_choose_step(const em_surface *surface, em_units units, const em_incident *incident, double given,
                        double *chosen)
{
    const double top = em_incident_max_frequency(incident), second = units.second;
    const double step = given > 0 ? given : default_step(surface, units, incident);
    if (!(step > 1e-7 * second && step < 1e7 * second))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "a time step of %g s does not suit a body that light crosses in %g s; check "
                       "mesh.unit, the medium, and the units of the pulse and the step",
                       step, second);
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

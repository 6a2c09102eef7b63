#include "plan/spectrum.h"

/* A triangle faces along an axis if its normal is within about 6 degrees of it. */
static const double ALIGNED_COSINE = 0.995;

static double aligned_share(const em_surface *surface)
{
    double area = 0, aligned = 0;
    for (em_global t = 0; t < surface->mesh->triangle_count; t++) {
        const em_triangle shape = em_surface_triangle(surface, t);
        area += shape.area;
        for (int i = 0; i < 3; i++)
            aligned += fabs(shape.normal.at[i]) > ALIGNED_COSINE ? shape.area : 0;
    }
    return aligned / area;
}

/*
 * The current follows the incident H, which for a dipole holds the first two derivatives of its moment. A
 * dipole's run is for its radiated field, which takes one derivative more. A
 * case that gives its band wants results all over it, so all those frequencies count in full.
 */
static double weight_at(const em_incident *incident, em_units units, const em_incident_options *given,
                        double frequency)
{
    const double omega = 2 * M_PI * frequency * units.second;
    const double low = fmin(given->min_frequency, 0.9 * given->max_frequency); /* some bins wide */
    const double size =
        frequency >= low && frequency <= given->max_frequency ? 1 : em_incident_level(incident, frequency);
    return size * size * (em_incident_wave(incident, 0)->is_dipole ? pow(omega, 4) * (1 + omega * omega) : 1);
}

em_error_model em_plan_error_model(const em_surface *surface, em_units units, const em_incident *incident,
                                   double step, const em_incident_options *given)
{
    enum { SAMPLES = 8 };
    const double bin = fmin(em_incident_band_top(incident, 1e-5), 0.5 / step) / EM_BAND_BINS;
    em_error_model model = {.band_top = 2 * M_PI * em_incident_max_frequency(incident) * units.second,
                            .aligned = aligned_share(surface)};
    double total = 0;
    for (int i = 0; i < EM_BAND_BINS; i++) {
        for (int k = 0; k < SAMPLES; k++)
            model.share[i] += weight_at(incident, units, given, bin * (i + (k + 0.5) / SAMPLES));
        model.omega[i] = 2 * M_PI * bin * (i + 0.5) * units.second;
        total += model.share[i];
    }
    for (int i = 0; i < EM_BAND_BINS; i++)
        model.share[i] = total > 0 ? model.share[i] / total : i == EM_BAND_BINS - 1;
    return model;
}

#include "model/walls.h"

#include "model/impedance.h"
#include "model/rays.h"

enum { SAMPLES = 400 };

/* Nearer faces, as those of a wire or a thin wing, hold no resonance in the band. In wavelengths. */
static const double LEAST_WIDTH = 0.05;

static int measure(const em_case *spec, const em_mesh *body, const em_surface *surface, double frequency,
                   em_pool *scratch, double *resistance)
{
    int *sheet;
    em_ray_targets all;
    TRY(EM_ALLOC(scratch, sheet, body->triangle_count));
    TRY(em_sheets_assign(spec, body, sheet));
    TRY(em_ray_targets_init(&all, surface, false, scratch));
    const double least = LEAST_WIDTH / (sqrt(spec->epsilon * spec->mu) * frequency * surface->length);
    double area = 0, walls = 0, sum = 0;
    for (em_global t = 0; t < body->triangle_count; t += em_divide_up(body->triangle_count, SAMPLES)) {
        const em_triangle shape = em_surface_triangle(surface, t);
        area += shape.area;
        if (sheet[t] < 0 || (em_ray_cast(&all, t, shape.centroid, shape.normal, least, 2).triangle < 0 &&
                             em_ray_cast(&all, t, shape.centroid, shape.normal, -2, -least).triangle < 0))
            continue;
        walls += shape.area;
        sum += shape.area * creal(em_sheet_impedance(&spec->surfaces[sheet[t]], spec->mu, frequency));
    }
    *resistance = walls > area / 2 ? sum / walls : 0;
    return ECHOMOT_OK;
}

int em_walls_resistance(const em_case *spec, const em_mesh *body, const em_surface *surface, double frequency,
                        double *resistance)
{
    em_pool scratch = {0};
    *resistance = 0;
    const int status =
        spec->surface_count > 0 ? measure(spec, body, surface, frequency, &scratch, resistance) : ECHOMOT_OK;
    em_pool_free(&scratch);
    return status;
}

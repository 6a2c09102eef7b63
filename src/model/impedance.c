#include "model/impedance.h"

/* A foil's is that of one face, whose other face looks into an open circuit. */
double complex em_sheet_impedance(const em_surface_options *sheet, double mu, double frequency)
{
    const double complex s = 2 * M_PI * I * frequency;
    if (sheet->conductivity == 0)
        return sheet->resistance + s * sheet->inductance;
    const double complex decay = csqrt(s * mu * sheet->conductivity), metal = decay / sheet->conductivity;
    return sheet->thickness > 0 ? metal / ctanh(decay * sheet->thickness) : metal;
}

/* `owner` is by label, and -1 where no section names it. */
static int claim_labels(const em_case *spec, const em_regions *regions, int section, bool *in, int *owner)
{
    const char *name = spec->surfaces[section].name;
    const int status = em_regions_select(regions, name, in);
    if (status != ECHOMOT_OK)
        return em_fail(status, "[surface.%s]: %s", name, em_error_message());
    for (int label = 0; label < regions->label_count; label++) {
        if (in[label] && owner[label] >= 0)
            return em_fail(ECHOMOT_ERR_INPUT,
                           "[surface.%s] and [surface.%s] share triangles; give each one impedance",
                           spec->surfaces[owner[label]].name, name);
        owner[label] = in[label] ? section : owner[label];
    }
    return ECHOMOT_OK;
}

static int assign(const em_case *spec, const em_mesh *mesh, em_pool *pool, int *sheet)
{
    const em_regions *regions = &mesh->regions;
    int *owner, rest = -1;
    bool *in;
    TRY(EM_ALLOC(pool, owner, regions->label_count + 1));
    TRY(EM_ALLOC(pool, in, regions->label_count));
    for (int label = 0; label <= regions->label_count; label++)
        owner[label] = -1;
    for (int section = 0; section < spec->surface_count; section++)
        if (*spec->surfaces[section].name)
            TRY(claim_labels(spec, regions, section, in, owner));
        else
            rest = section;
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        const int named = owner[regions->count > 0 ? regions->label[t] : 0],
                  section = named >= 0 ? named : rest;
        sheet[t] = section >= 0 && !em_sheet_is_perfect(&spec->surfaces[section]) ? section : -1;
    }
    return ECHOMOT_OK;
}

int em_sheets_assign(const em_case *spec, const em_mesh *mesh, int *sheet)
{
    em_pool pool = {0};
    const int status = assign(spec, mesh, &pool, sheet);
    em_pool_free(&pool);
    return status;
}

#include "model/mfie_weights.h"

#include "model/gaps.h"
#include "model/thickness.h"

/*
 * The MFIE is there for interior resonances, and it damps the fast method's errors above the band. FAT_WEIGHT
 * is about the least that does so alone, on a short body. Across less than THIN_RADIANS at the top of the
 * band, the MFIE of one face repeats that of the other, and its own error acts as a loss that ruins a thin
 * part. So the weight falls there as the square of the thickness, and in the end as LEAST_SLOPE times it,
 * which still damps the modes between the two faces.
 */
static const double FAT_WEIGHT = 0.25, THIN_RADIANS = 1, LEAST_SLOPE = 0.15;

/* From this thickness on, a surface wave no longer runs along both faces together. */
static const double FAT_RADIANS = 2.5;

/*
 * On a long body the far field pumps waves above the band that graze it from inside, and that no damper
 * reaches. Only a mesh with edges below about so many radians carries them, and that can afford a weight
 * of 1.
 */
static const double FINE_EDGE = 0.4, COARSE_EDGE = 0.6;
static const double NO_INSIDE = 0.7, ROOM_INSIDE = 1.5; /* thicknesses, in radians, for such waves */

/* Under a longer pulse than this, the weight stays as it is, since it also damps the loop currents. */
static const double LEAST_WAVENUMBER = 2;

/* A gap in a solid drives its inside too, where the field dies away within so many of the gap's widths. */
static const double GAP_WIDTHS = 3, CUTOFF_RADIANS = 3;

/* The MFIE says that there is no field inside, so it is left out wherever a gap lets one in. */
static void open_at_gaps(const em_surface *surface, double wavenumber, em_mfie_weights *weights)
{
    const em_mesh *mesh = surface->mesh;
    for (em_global first = 0, end; first < mesh->gap_count; first = end) {
        bool cuts_solid = false;
        end = em_gap_end(mesh, first);
        for (em_global g = first; g < end; g++) {
            const em_rwg rwg = mesh->rwg[mesh->gaps[g].rwg];
            cuts_solid |= mesh->bounds_solid[rwg.plus / 3] && mesh->bounds_solid[rwg.minus / 3];
        }
        const em_box box = em_gap_box(mesh, first);
        const vec3 centre = vec3_scale(0.5, vec3_add(box.low, box.high));
        const double width = vec3_distance(box.low, box.high),
                     reach = wavenumber * width / surface->length < CUTOFF_RADIANS ? GAP_WIDTHS * width
                                                                                   : INFINITY;
        for (em_global t = 0; t < mesh->triangle_count && cuts_solid; t++)
            if (vec3_distance(em_mesh_triangle(mesh, t).centroid, centre) < reach)
                weights->weight[t] = 0, weights->efie_share[t] = 1;
    }
}

/*
 * Where a strip or a fin stands on a solid, its current spreads out within a triangle or two. The MFIE cannot
 * follow that, and its error would act as a resistor in the foot, of 10 ohms and more under a monopole.
 */
static int open_at_junctions(const em_mesh *mesh, em_mfie_weights *weights)
{
    em_pool scratch = {0};
    bool *on_sheet;
    TRY(EM_ALLOC(&scratch, on_sheet, mesh->vertex_count));
    for (em_global t = 0; t < mesh->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            on_sheet[mesh->triangles[t][k]] |= !mesh->bounds_solid[t];
    for (em_global t = 0; t < mesh->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            if (on_sheet[mesh->triangles[t][k]])
                weights->weight[t] = 0, weights->efie_share[t] = 1;
    em_pool_free(&scratch);
    return ECHOMOT_OK;
}

static double mean_edge(const em_surface *surface)
{
    double sum = 0;
    for (em_global t = 0; t < surface->mesh->triangle_count; t++) {
        const em_triangle shape = em_surface_triangle(surface, t);
        sum += surface->mesh->bounds_solid[t] ? shape.side[0] + shape.side[1] + shape.side[2] : 0;
    }
    return sum / (3 * fmax(1, surface->solid_triangles));
}

int em_mfie_weights_init(em_mfie_weights *weights, const em_surface *surface, double given, double wavenumber,
                         em_pool *pool)
{
    const em_mesh *mesh = surface->mesh;
    const double k = fmax(wavenumber, LEAST_WAVENUMBER);
    TRY(EM_ALLOC(pool, weights->weight, mesh->triangle_count));
    TRY(EM_ALLOC(pool, weights->efie_share, mesh->triangle_count));
    TRY(EM_ALLOC(pool, weights->slimness, mesh->triangle_count));
    float *thickness = weights->weight;
    TRY(em_surface_thickness(surface, FAT_RADIANS / k, thickness));
    weights->grazing = em_body_longness(k) * em_ramp(k * mean_edge(surface), COARSE_EDGE, FINE_EDGE);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        const double radians = k * thickness[t] * (1 + 1e-6);
        const double fatness = fmin(1, pow(radians / THIN_RADIANS, 2));
        const double usual = fmax(FAT_WEIGHT * fatness, LEAST_SLOPE * fmin(radians, THIN_RADIANS));
        const double raise = weights->grazing * em_ramp(radians, NO_INSIDE, ROOM_INSIDE);
        const double weight = isnan(given) ? usual + raise * (1 - usual) : given;
        const double share = fmax(0, 1 - (isnan(given) ? usual : given) / FAT_WEIGHT * fatness);
        weights->weight[t] = mesh->bounds_solid[t] ? (float)weight : 0;
        weights->efie_share[t] = (float)share;
        weights->slimness[t] = (float)em_ramp(radians, FAT_RADIANS, THIN_RADIANS);
    }
    open_at_gaps(surface, wavenumber, weights);
    if (isnan(given))
        TRY(open_at_junctions(mesh, weights));
    double area = 0, sum = 0;
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        const double own_area = em_surface_triangle(surface, t).area;
        area += own_area;
        sum += own_area * pow(weights->efie_share[t], 2);
    }
    weights->mean_share2 = sum / area;
    return ECHOMOT_OK;
}

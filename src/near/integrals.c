#include "near/integrals.h"

#include "base/spline.h"

void em_source_batch_set(em_source_batch *batch, int lane, const em_triangle *triangle)
{
    for (int k = 0; k < 3; k++) {
        const vec3 along = vec3_sub(triangle->corner[(k + 2) % 3], triangle->corner[(k + 1) % 3]);
        const vec3 tangent = vec3_scale(1 / triangle->side[k], along);
        const vec3 outward = vec3_cross(tangent, triangle->normal);
        for (int i = 0; i < 3; i++) {
            batch->corner[k][i][lane] = triangle->corner[k].at[i];
            batch->tangent[k][i][lane] = tangent.at[i];
            batch->outward[k][i][lane] = outward.at[i];
        }
        batch->normal[k][lane] = triangle->normal.at[k];
        batch->side[k][lane] = triangle->side[k];
    }
    batch->area[lane] = triangle->area;
}

int em_band_limit(const em_cfie *cfie, double longest)
{
    return (int)(2 * longest / cfie->step) + cfie->spline_order + 4;
}

void em_identity_band(const em_cfie *cfie, const em_triangle *triangle, double entry[3][EM_SIDE_PAIRS])
{
    const int order = cfie->spline_order;
    for (int lag = 0; lag < EM_MAX_SPLINE_ORDER; lag++) {
        const double in_time = cfie->rate * em_spline_slope_at_knot(order, lag + 1) / cfie->step +
                               cfie->zeta * em_spline_at_knot(order, lag + 1);
        for (int pair = 0; pair < EM_SIDE_PAIRS; pair++)
            entry[lag][pair] =
                cfie->mfie_weight / 2 * in_time * em_half_function_product(triangle, pair / 3, pair % 3);
    }
}

#include "near/integrals.h"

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
    /* N and its slope from the left at 1, 2, 3, for each order. */
    static const double value[3][3] = {{1, 0, 0}, {0.5, 0.5, 0}, {1.0 / 6, 2.0 / 3, 1.0 / 6}};
    static const double slope[3][3] = {{1, -1, 0}, {1, -1, 0}, {0.5, 0, -0.5}};
    const int d = cfie->spline_order - 1;
    double spread = 0; /* the mean of |x - centroid|^2 */
    for (int k = 0; k < 3; k++)
        spread += triangle->side[k] * triangle->side[k] / 36;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            const double mean = spread + vec3_dot(vec3_sub(triangle->centroid, triangle->corner[i]),
                                                  vec3_sub(triangle->centroid, triangle->corner[j]));
            const double gram = triangle->side[i] * triangle->side[j] * mean / (4 * triangle->area);
            for (int lag = 0; lag < 3; lag++)
                entry[lag][3 * i + j] =
                    cfie->theta * gram / 2 *
                    (cfie->rate * slope[d][lag] / cfie->step + cfie->zeta * value[d][lag]);
        }
}

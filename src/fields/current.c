#include "fields/current.h"

#include "base/spline.h"
#include "fields/circular.h"
#include "mesh/triangle.h"

/* Adds `sign` times a side's half function, at the centroid, with the coefficients J^b. */
static void add_half_function(const em_solution *s, em_global side, double sign, const float *coefficient,
                              em_history *table)
{
    const vec3 f = vec3_scale(sign, em_half_function_at_centroid(s->mesh, side));
    for (int a = 0; a < table->rows; a++)
        for (int k = 1; k <= em_min(a, EM_MAX_SPLINE_ORDER); k++)
            for (int axis = 0; axis < 3; axis++)
                table->values[4 * (size_t)a + 1 + axis] +=
                    em_spline_at_knot(s->outline->spline_order, k) * coefficient[a - k] * f.at[axis];
}

static int fill_currents(const em_solution *s, int wave, const int64_t *triangles, em_series *series)
{
    const int steps = s->waves.progress[wave].steps;
    float *coefficient;
    TRY(EM_ALLOC(&series->pool, coefficient, steps));
    for (int i = 0; i < series->count; i++) {
        if (triangles[i] < 0 || triangles[i] >= s->mesh->triangle_count)
            return em_fail(ECHOMOT_ERR_INPUT, "there is no triangle %lld; the mesh has 0 to %d",
                           (long long)triangles[i], s->mesh->triangle_count - 1);
        TRY(em_series_add_rows(series, i, 0, steps, s->outline->step));
        for (em_global r = 0; r < s->mesh->rwg_count; r++) {
            const em_rwg function = s->mesh->rwg[r];
            const bool plus = function.plus / 3 == triangles[i];
            if (!plus && (function.minus == EM_GROUND || function.minus / 3 != triangles[i]))
                continue;
            TRY(em_waves_coefficients(&s->waves, wave, r, 1, coefficient));
            add_half_function(s, plus ? function.plus : function.minus, plus ? 1 : -1, coefficient,
                              &series->table[i]);
        }
    }
    em_pool_release(&series->pool, coefficient);
    return ECHOMOT_OK;
}

static int linear_history(const em_solution *solution, int wave, int count, const void *triangles,
                          em_series **series)
{
    int status = em_series_create(count, 4, series);
    if (status == ECHOMOT_OK)
        status = fill_currents(solution, wave, triangles, *series);
    return em_series_finish(solution->comm, status, series);
}

int em_current_history(const em_solution *solution, int wave, int count, const int64_t *triangles,
                       em_series **series)
{
    return em_mixed_history(solution, wave, linear_history, count, triangles, series);
}

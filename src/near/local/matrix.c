/* The matrix is a sum of squares, one for each point of each triangle, so it is positive semidefinite. */
#include "near/local/matrix.h"

#include "base/quadrature.h"
#include "base/sort.h"

/* A point involves two triangles, which have at most two functions on each side. */
enum { POINT_FUNCTIONS = 12 };

typedef struct {
    em_local_matrix *matrix;
    const em_rows *rows;
    const em_damping *damping;
    em_damper damper;
    const em_local_layout *layout;
    em_rule rule;
    em_global *place_of; /* by triangle */
    em_pool *pool;
} assembly;

/* What the damper sees of each function at a point: its value, or its divergence as the first component. */
typedef struct {
    int count;
    em_global row[POINT_FUNCTIONS];
    vec3 value[POINT_FUNCTIONS];
} sample;

static void sample_triangle(const assembly *a, em_global t, const em_triangle *shape, vec3 x, double weight,
                            sample *s)
{
    const em_triangle_rows *of = &a->rows->of_triangle[a->place_of[t]];
    for (int slot = 0; slot < 6; slot++)
        if (of->row[slot] >= 0) {
            const vec3 value = a->damper == EM_CHARGE_DAMPER ? vec3_of(shape->side[slot / 2], 0, 0)
                                                             : em_half_function(shape, slot / 2, x);
            s->row[s->count] = of->row[slot];
            s->value[s->count++] = vec3_scale(weight * of->sign[slot] / shape->area, value);
        }
}

static void add_entry(const assembly *a, em_local row, em_global function, double value)
{
    em_local_matrix *m = a->matrix;
    size_t e = m->start[row];
    while (e < m->start[row + 1] && a->layout->columns[m->column[e]] != function)
        e++;
    if (e == m->start[row + 1])
        m->column[m->start[row + 1]++] =
            em_lower_bound(a->layout->columns, a->layout->column_count, function);
    m->value[e] += value;
}

/* Adds a point's square to a row, as tested with the row's half on the triangle `tested`. */
static int add_point(const assembly *a, em_local row, em_global tested, em_facing point)
{
    const double coefficient = a->damping->coefficient[point.owner][a->damper];
    if (coefficient == 0)
        return ECHOMOT_OK;
    const em_surface *surface = a->rows->tree->surface;
    const em_triangle shape = em_surface_triangle(surface, point.owner);
    const vec3 x = em_rule_point(&a->rule, point.point, shape.corner);
    const double opposite =
        point.other < 0 ? 1 : em_damper_opposite_share(a->damping, a->damper, &shape, fabsf(point.gap));
    sample s;
    s.count = 0;
    sample_triangle(a, point.owner, &shape, x, (1 + opposite) / 2, &s);
    const int owned = s.count;
    if (opposite < 1) {
        const em_triangle other = em_surface_triangle(surface, point.other);
        sample_triangle(a, point.other, &other, vec3_add_scaled(x, point.gap, shape.normal),
                        (1 - opposite) / 2, &s);
    }
    TRY(EM_RESERVE(a->pool, a->matrix->column, a->matrix->start[row + 1] + POINT_FUNCTIONS));
    TRY(EM_RESERVE(a->pool, a->matrix->value, a->matrix->start[row + 1] + POINT_FUNCTIONS));
    const double weight = coefficient * a->rule.weight[point.point] * shape.area;
    for (int i = 0; i < s.count; i++)
        if (s.row[i] == a->layout->first_row + row && (i < owned) == (tested == point.owner))
            for (int j = 0; j < s.count; j++)
                add_entry(a, row, s.row[j], weight * vec3_dot(s.value[i], s.value[j]));
    return ECHOMOT_OK;
}

static int add_triangle(const assembly *a, em_local row, em_global t)
{
    const em_global *start = a->damping->facing_start;
    unsigned paired = 0;
    for (em_global i = start[t]; i < start[t + 1]; i++) {
        const em_facing facing = a->damping->facing[i];
        paired |= (unsigned)(facing.owner == t) << facing.point;
        TRY(add_point(a, row, t, facing));
    }
    for (int point = 0; point < EM_DAMPER_POINTS; point++)
        if (!(paired >> point & 1))
            TRY(add_point(a, row, t, (em_facing){t, -1, point, 0}));
    return ECHOMOT_OK;
}

double em_local_matrix_entries(const em_near_size *size)
{
    /* A function meets those of its two triangles, and those of the triangles that face them. */
    const double own = 5, for_a_facing = 1.5;
    return size->rows * (own + for_a_facing * size->facings);
}

double em_local_matrix_bytes(const em_near_size *size, em_damper damper)
{
    const double entries = size->damping->filter[damper].taps > 0 ? em_local_matrix_entries(size) : 0;
    return sizeof(size_t) * size->rows + (sizeof(em_local) + sizeof(double)) * entries;
}

int em_local_matrix_init(em_local_matrix *matrix, const em_rows *rows, const em_damping *damping,
                         em_damper damper, const em_local_layout *layout, em_pool *pool)
{
    const em_octree *tree = rows->tree;
    *matrix = (em_local_matrix){0};
    TRY(EM_ALLOC(pool, matrix->start, layout->rows + 1));
    if (damping->filter[damper].taps == 0)
        return ECHOMOT_OK;
    assembly a = {matrix, rows, damping, damper, layout, .pool = pool};
    em_rule_init(&a.rule, EM_DAMPER_POINTS);
    TRY(EM_ALLOC(pool, a.place_of, tree->surface->mesh->triangle_count));
    for (em_global place = 0; place < tree->surface->mesh->triangle_count; place++)
        a.place_of[tree->triangle[place]] = place;
    for (em_local row = 0; row < layout->rows; row++) {
        matrix->start[row + 1] = matrix->start[row];
        for (int half = 0; half < em_row_halves(rows, layout->first_row + row); half++)
            TRY(add_triangle(&a, row, tree->triangle[rows->place[layout->first_row + row][half]]));
    }
    em_pool_release(pool, a.place_of);
    return ECHOMOT_OK;
}

#include "far/leaf_matrices.h"

#include "base/quadrature.h"
#include "base/sort.h"

#include <omp.h>

static bool keeps(const em_cell *cell, em_global place)
{
    return place >= cell->first && place < cell->own_end;
}

static int list_rows(em_leaf_matrices *m)
{
    const em_stage *s = m->stage;
    const em_cell *cells = s->tree->level[s->depth].cells + s->first;
    const em_local count = s->end - s->first;
    em_global *found = NULL;
    TRY(EM_ALLOC(s->pool, m->start, count + 1));
    TRY(EM_RESERVE(s->pool, m->row, 1));
    for (em_local c = 0, rows; c < count; c++) {
        TRY(em_rows_in_ranges(s->partition->rows, &(em_range){cells[c].first, cells[c].own_end}, 1, s->pool,
                              &found, &rows));
        m->start[c + 1] = m->start[c] + (size_t)rows;
        m->most_rows = em_max(m->most_rows, rows);
        TRY(EM_RESERVE(s->pool, m->row, m->start[c + 1]));
        memcpy(m->row + m->start[c], found, (size_t)rows * sizeof *found);
    }
    const size_t total = m->start[count];
    bool *seen;
    TRY(EM_ALLOC(s->pool, m->rows, total));
    TRY(EM_ALLOC(s->pool, m->second, total));
    TRY(EM_ALLOC(s->pool, seen, total));
    memcpy(m->rows, m->row, total * sizeof *m->rows);
    m->row_count = em_sort_unique(m->rows, total);
    for (em_local c = 0; c < count; c++)
        for (size_t i = m->start[c]; i < m->start[c + 1]; i++) {
            const em_global *place = s->partition->rows->place[m->row[i]];
            const bool tested = keeps(&cells[c], place[0]) || keeps(&cells[c], place[1]);
            m->row[i] = em_lower_bound(m->rows, m->row_count, m->row[i]);
            m->second[i] = tested ? seen[m->row[i]] : EM_ONLY_AN_IMAGE;
            seen[m->row[i]] |= tested;
        }
    em_pool_release(s->pool, seen);
    return ECHOMOT_OK;
}

/* The interpolant of every node at a point, and its gradient: basis[4][nodes]. */
static void evaluate_basis(const em_stage *s, const em_cell *cell, vec3 x, float *basis)
{
    const int p = s->level->space_order, n = s->nodes;
    double value[3][EM_MAX_SPACE_ORDER], slope[3][EM_MAX_SPACE_ORDER];
    for (int i = 0; i < 3; i++) {
        const double inside = x.at[i] / s->level->width - cell->at[i];
        em_interpolate(s->scheme->in_space, p, inside, 0, value[i]);
        em_interpolate(s->scheme->in_space, p, inside, 1, slope[i]);
    }
    const double per_width = 1 / s->level->width;
    for (int i = 0; i < p; i++)
        for (int j = 0; j < p; j++)
            for (int k = 0; k < p; k++, basis++) {
                basis[0] = (float)(value[0][i] * value[1][j] * value[2][k]);
                basis[n] = (float)(slope[0][i] * value[1][j] * value[2][k] * per_width);
                basis[2 * n] = (float)(value[0][i] * slope[1][j] * value[2][k] * per_width);
                basis[3 * n] = (float)(value[0][i] * value[1][j] * slope[2][k] * per_width);
            }
}

static void add_multiple(int count, double factor, const float *restrict from, float *restrict to)
{
    const float f = (float)factor;
#pragma omp simd
    for (int i = 0; i < count; i++)
        to[i] += f * from[i];
}

/* An RWG function at a quadrature point, times the point's weight and the triangle's area. */
typedef struct {
    vec3 f, weighted_normal;
    double divergence;
} weighted;

/* Adds the three components of v x grad l, where l is a node's interpolant. */
static void add_cross_gradient(int n, const float *basis, vec3 v, float *to)
{
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        add_multiple(n, v.at[j], basis + (1 + k) * n, to + i * n);
        add_multiple(n, -v.at[k], basis + (1 + j) * n, to + i * n);
    }
}

/*
 * Both P2M and L2P take f l and div f l, where f is the RWG function. For the MFIE, with g = mfie_weight n x
 * f, either P2M takes f x grad l and L2P g l, or L2P alone takes g x grad l.
 */
static void add_point(const em_stage *s, bool as_test, const float *basis, const weighted *w, float *to)
{
    const int n = s->nodes;
    add_multiple(n, w->divergence, basis, to + EM_CHARGE * n);
    for (int i = 0; i < 3; i++)
        add_multiple(n, w->f.at[i], basis, to + i * n);
    if ((as_test ? s->local_floats : s->floats) == EM_CURL * n)
        return;
    const vec3 v = as_test ? vec3_cross(w->weighted_normal, w->f) : w->f;
    if (as_test == s->scheme->curl_at_test)
        add_cross_gradient(n, basis, v, to + EM_CURL * n);
    else
        for (int i = 0; i < 3; i++)
            add_multiple(n, v.at[i], basis, to + (EM_CURL + i) * n);
}

/* Integrates a cell's functions as sources or as tests into by_row[row][floats]. */
static void integrate_cell(const em_leaf_matrices *m, em_local c, const em_rule *rule, bool as_test,
                           float *by_row)
{
    const em_stage *s = m->stage;
    const em_cell *cell = &s->tree->level[s->depth].cells[s->first + c];
    const em_local rows = (em_local)(m->start[c + 1] - m->start[c]);
    float basis[4 * EM_MAX_SPACE_ORDER * EM_MAX_SPACE_ORDER * EM_MAX_SPACE_ORDER];
    const size_t floats = (size_t)(as_test ? s->local_floats : s->floats);
    memset(by_row, 0, (size_t)rows * floats * sizeof *by_row);
    for (em_global place = cell->first; place < cell->own_end; place++) {
        const em_global t = s->tree->triangle[place];
        if (as_test && em_mesh_is_image(s->tree->surface->mesh, t))
            continue;
        const em_triangle triangle = em_surface_triangle(s->tree->surface, t);
        const em_triangle_rows *of = &s->partition->rows->of_triangle[place];
        weighted w = {.weighted_normal = vec3_scale(
                          em_cfie_mfie_weight(&s->scheme->cfie, s->tree->surface, t), triangle.normal)};
        size_t row[6];
        for (int slot = 0; slot < 6; slot++)
            row[slot] = of->row[slot] < 0
                            ? 0
                            : (size_t)em_lower_bound(m->row + m->start[c], rows,
                                                     em_lower_bound(m->rows, m->row_count, of->row[slot]));
        for (int point = 0; point < rule->count; point++) {
            const vec3 x = em_rule_point(rule, point, triangle.corner);
            evaluate_basis(s, cell, x, basis);
            for (int slot = 0; slot < 6; slot++) {
                if (of->row[slot] < 0)
                    continue;
                w.divergence = rule->weight[point] * of->sign[slot] * triangle.side[slot / 2];
                w.f = vec3_scale(w.divergence / 2, vec3_sub(x, triangle.corner[slot / 2]));
                add_point(s, as_test, basis, &w, by_row + row[slot] * floats);
            }
        }
    }
}

static void fill_cell(const em_leaf_matrices *m, em_local c, const em_rule *source_rule,
                      const em_rule *test_rule, float *by_row)
{
    const size_t floats = (size_t)m->stage->local_floats, rows = m->start[c + 1] - m->start[c];
    float *test = m->test + m->start[c] * floats;
    integrate_cell(m, c, test_rule, true, by_row);
    for (size_t i = 0; i < floats; i++)
        for (size_t row = 0; row < rows; row++)
            test[i * rows + row] = by_row[row * floats + i];
    integrate_cell(m, c, source_rule, false, m->source + m->start[c] * (size_t)m->stage->floats);
}

int em_leaf_matrices_init(em_leaf_matrices *matrices, const em_stage *stage)
{
    *matrices = (em_leaf_matrices){.stage = stage};
    TRY(list_rows(matrices));
    const size_t rows = matrices->start[stage->end - stage->first];
    const size_t work_floats = (size_t)matrices->most_rows * (size_t)stage->local_floats;
    float *work;
    TRY(EM_ALLOC(stage->pool, matrices->source, rows * (size_t)stage->floats));
    TRY(EM_ALLOC(stage->pool, matrices->test, rows * (size_t)stage->local_floats));
    TRY(EM_ALLOC(stage->pool, work, work_floats * (size_t)stage->threads));
    em_rule source_rule, test_rule;
    em_rule_init(&source_rule, stage->scheme->source_points);
    em_rule_init(&test_rule, stage->scheme->test_points);
#pragma omp parallel for schedule(dynamic, 8) num_threads(stage->threads)
    for (em_local c = 0; c < stage->end - stage->first; c++)
        fill_cell(matrices, c, &source_rule, &test_rule, work + work_floats * (size_t)omp_get_thread_num());
    em_pool_release(stage->pool, work);
    return ECHOMOT_OK;
}

double em_leaf_matrices_bytes(const em_stage_size *size)
{
    const double indices = sizeof(em_global) + sizeof(em_local) + sizeof(uint8_t);
    const double series = em_scheme_moments(size->scheme) + em_scheme_locals(size->scheme);
    return size->leaf_rows * (indices + sizeof(float) * series * em_level_nodes(size->level));
}

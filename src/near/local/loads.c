/*
 * A section is H = g (1 - z^-1) / (1 - a z^-1), with g = 1 / (1 + p dt / 2) and a = 2 g - 1. On the input
 * u_b = r <f, J^b - J^(b-1)> / dt it gives g u_b + w_b, where w_b = a w_(b-1) + (a - 1) g u_(b-1) is its
 * state.
 */
#include "near/local/loads.h"

#include "base/sort.h"
#include "model/gaps.h"

/* A triangle has at most two functions on each side. */
enum { MOST_ENTRIES = 6, BLOCK_ROWS = 512 };

/* A row's half on one triangle of a sheet: its products with the functions there, over dt. */
typedef struct {
    const em_sheet_filter *filter; /* NULL: the triangle is no sheet */
    int count;
    em_local column[MOST_ENTRIES];
    double value[MOST_ENTRIES];
} half_row;

/* One of a gap's functions. */
typedef struct {
    em_local row; /* -1: another rank's */
    em_local column;
    double length;
} crossing;

/* A gap in which this rank has rows. All its functions are near each other, so all are among the columns. */
typedef struct {
    double gain; /* R / dt */
    int count;
    crossing *crossings;
} gap;

struct em_load_terms {
    const em_loads *loads;
    em_local_layout layout;
    double gain[EM_MOST_POLES]; /* g */
    half_row (*halves)[2];      /* by row; NULL if no row lies on a sheet */
    em_ring states;
    int gap_count;
    gap *gaps;
    double reach;
};

static em_local column_of(const em_load_terms *t, em_global row)
{
    return em_lower_bound(t->layout.columns, t->layout.column_count, row);
}

static half_row make_half(const em_load_terms *t, const em_rows *rows, em_global row, em_global place)
{
    const em_global triangle = rows->tree->triangle[place];
    const em_triangle shape = em_surface_triangle(rows->tree->surface, triangle);
    const em_triangle_rows *of = &rows->of_triangle[place];
    half_row half = {.filter = &t->loads->filters[t->loads->sheet[triangle]]};
    int own = 0;
    while (of->row[own] != row)
        own++;
    for (int slot = 0; slot < MOST_ENTRIES; slot++)
        if (of->row[slot] >= 0) {
            half.column[half.count] = column_of(t, of->row[slot]);
            half.value[half.count++] = of->sign[own] * of->sign[slot] *
                                       em_half_function_product(&shape, own / 2, slot / 2) / t->loads->step;
        }
    return half;
}

static int list_halves(em_load_terms *t, const em_rows *rows, em_pool *pool)
{
    for (em_local row = 0; row < t->layout.rows; row++)
        for (int h = 0; h < em_row_halves(rows, t->layout.first_row + row); h++) {
            const em_global place = rows->place[t->layout.first_row + row][h];
            if (t->loads->sheet[rows->tree->triangle[place]] < 0)
                continue;
            if (!t->halves)
                TRY(EM_ALLOC(pool, t->halves, t->layout.rows));
            t->halves[row][h] = make_half(t, rows, t->layout.first_row + row, place);
        }
    return ECHOMOT_OK;
}

static int add_gap(em_load_terms *t, const em_rows *rows, em_global first, em_pool *pool)
{
    const em_surface *surface = rows->tree->surface;
    const em_gap_edge *edges = surface->mesh->gaps + first;
    gap g = {t->loads->port_resistance[edges->port] / t->loads->step,
             em_gap_end(surface->mesh, first) - first, NULL};
    bool any = false;
    TRY(EM_ALLOC(pool, g.crossings, g.count));
    for (int i = 0; i < g.count; i++) {
        const em_global row = rows->row_of_rwg[edges[i].rwg], own = row - t->layout.first_row;
        g.crossings[i] = (crossing){own >= 0 && own < t->layout.rows ? own : -1, column_of(t, row),
                                    edges[i].length / surface->length};
        any |= g.crossings[i].row >= 0;
    }
    const em_box box = em_gap_box(surface->mesh, first);
    t->reach = fmax(t->reach, vec3_distance(box.low, box.high) / surface->length);
    TRY(EM_RESERVE(pool, t->gaps, t->gap_count + 1));
    if (any)
        t->gaps[t->gap_count++] = g;
    return ECHOMOT_OK;
}

int em_load_terms_create(const em_rows *rows, const em_loads *loads, em_local_layout layout, em_pool *pool,
                         em_load_terms **terms)
{
    TRY(EM_ALLOC(pool, *terms, 1));
    em_load_terms *t = *terms;
    *t = (em_load_terms){.loads = loads, .layout = layout};
    for (int k = 0; k < loads->poles; k++)
        t->gain[k] = 1 / (1 + loads->pole[k] / 2);
    const em_mesh *mesh = rows->tree->surface->mesh;
    for (em_global first = 0; first < mesh->gap_count; first = em_gap_end(mesh, first))
        TRY(add_gap(t, rows, first, pool));
    TRY(list_halves(t, rows, pool));
    return em_ring_init(&t->states, loads->poles, layout.waves, layout.rows, pool);
}

em_footprint em_load_terms_footprint(const em_loads *loads, double rows)
{
    return (em_footprint){.shared = sizeof(half_row[2]) * rows, .wave = sizeof(float) * rows * loads->poles};
}

double em_load_reach(const em_load_terms *terms)
{
    return terms->reach;
}

const em_ring *em_load_terms_states(const em_load_terms *terms)
{
    return &terms->states;
}

/* What a sheet's impedance gives at once. */
static double instant_resistance(const em_load_terms *t, const em_sheet_filter *filter)
{
    double sum = filter->resistance;
    for (int k = 0; k < t->loads->poles; k++)
        sum += t->gain[k] * filter->section[k];
    return sum;
}

void em_load_terms_fill(const em_load_terms *t, const em_band_tile *tile, em_panel *panel)
{
    for (int i = 0; t->halves && i < 2 * tile->rows; i++) {
        const half_row *half = &t->halves[tile->first_row + i / 2][i % 2];
        for (int e = 0; e < half->count; e++)
            em_panel_add_at_once(panel, i / 2, half->column[e],
                                 instant_resistance(t, half->filter) * half->value[e]);
    }
    for (const gap *g = t->gaps; g < t->gaps + t->gap_count; g++)
        for (const crossing *test = g->crossings; test < g->crossings + g->count; test++)
            for (int j = 0;
                 j < g->count && test->row >= tile->first_row && test->row < tile->first_row + tile->rows;
                 j++)
                em_panel_add_at_once(panel, test->row - tile->first_row, g->crossings[j].column,
                                     g->gain * test->length * g->crossings[j].length);
}

/* One wave's currents of a step, by column. */
typedef struct {
    const float *at;
    size_t stride;
} currents;

static currents currents_of(const em_load_terms *t, const em_ring *history, int b, int wave)
{
    return (currents){em_ring_plane(history, b, wave / t->layout.lanes) + wave % t->layout.lanes,
                      (size_t)t->layout.lanes};
}

static double half_product(const half_row *half, currents j)
{
    double sum = 0;
    for (int e = 0; e < half->count; e++)
        sum += half->value[e] * j.at[(size_t)half->column[e] * j.stride];
    return sum;
}

/* Advances a row's states, and gives its term but for lag 0. */
static double sheet_term(const em_load_terms *t, em_local row, currents last, currents before,
                         float *const *states)
{
    double term = 0, input[EM_MOST_POLES] = {0};
    for (const half_row *half = t->halves[row]; half < t->halves[row] + 2; half++) {
        if (!half->filter)
            continue;
        const double tested = half_product(half, last), change = tested - half_product(half, before);
        term -= instant_resistance(t, half->filter) * tested;
        for (int k = 0; k < t->loads->poles; k++)
            input[k] += half->filter->section[k] * change;
    }
    for (int k = 0; k < t->loads->poles; k++) {
        const double g = t->gain[k];
        term += states[k][row] = (float)((2 * g - 1) * states[k][row] + 2 * (g - 1) * g * input[k]);
    }
    return term;
}

static void apply_gap(const gap *g, currents last, float *right)
{
    double current = 0;
    for (const crossing *c = g->crossings; c < g->crossings + g->count; c++)
        current += c->length * last.at[(size_t)c->column * last.stride];
    for (const crossing *c = g->crossings; c < g->crossings + g->count; c++)
        if (c->row >= 0)
            right[c->row] = (float)(right[c->row] + g->gain * c->length * current);
}

void em_load_terms_apply(em_load_terms *t, int b, int waves, const em_ring *history, const em_ring *future)
{
    for (int wave = 0; wave < waves; wave++) {
        const currents last = currents_of(t, history, b - 1, wave),
                       before = currents_of(t, history, b - 2, wave);
        float *right = em_ring_plane(future, b, wave), *states[EM_MOST_POLES];
        for (int k = 0; k < t->loads->poles; k++)
            states[k] = em_ring_plane(&t->states, k, wave);
        const em_local rows = t->halves ? t->layout.rows : 0;
#pragma omp parallel for schedule(dynamic, BLOCK_ROWS) if (rows > BLOCK_ROWS)
        for (em_local row = 0; row < rows; row++)
            if (t->halves[row][0].filter || t->halves[row][1].filter)
                right[row] = (float)(right[row] - sheet_term(t, row, last, before, states));
        for (const gap *g = t->gaps; g < t->gaps + t->gap_count; g++)
            apply_gap(g, last, right);
    }
}

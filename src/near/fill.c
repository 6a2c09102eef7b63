#include "near/fill.h"

#include "base/sort.h"
#include "near/integrals.h"
#include "near/pack.h"

/*
 * A panel takes columns until it could hold PANEL_VECTORS vectors, which bounds a thread's work space. A
 * source triangle with columns in two panels is integrated for each.
 */
enum { PANEL_VECTORS = 400000, SPARE_VECTORS = PANEL_VECTORS / 16, FINE_POINTS = 28 };

/*
 * Two triangles are close if their centroids are within CLOSE times the mean of their longest sides. They
 * meet at a sharp angle if their normals differ by more than 45 degrees.
 */
static const double CLOSE = 1.25, SHARP_COSINE = 0.7;

typedef struct {
    vec3 centre;
    double radius;
} ball;

/* A test triangle of the tile or a source triangle of the panel, with its RWG functions there. */
typedef struct {
    em_triangle shape;
    em_global place;
    int count;
    struct {
        int side, index; /* the row in the tile, or the column in the panel */
        float sign;
    } unknown[6];
    bool refined; /* a test triangle whose close pairs take the fine rule */
} member;

struct em_filler {
    const em_rows *rows;
    em_near_options options;
    const em_local_terms *local;
    const em_load_terms *loads;
    em_rule rule, close_rule;
    em_integrate_kernel *integrate;
    em_global first_row;
    const em_global *rank_columns;
    em_local rank_column_count;
    em_packer *packer;
    em_pool *pool;
    /* The tile. */
    member tests[2 * EM_TILE_ROWS];
    int test_count;
    ball group[EM_TILE_GROUPS];
    em_range *ranges; /* of the triangles near it */
    int range_count;
    em_global *columns;
    em_local column_count, *local_columns;
    /* The panel. */
    em_panel panel;
    em_global *places;
    member *sources;
    int source_count;
    em_band_batch bands;
};

int em_filler_create(const em_rows *rows, const em_near_options *options, const em_local_terms *local,
                     const em_load_terms *loads, em_global first_row, const em_global *columns,
                     em_local column_count, em_packer *packer, em_filler **filler)
{
    TRY(EM_ALLOC(&packer->scratch, *filler, 1));
    em_filler *f = *filler;
    f->rows = rows;
    f->options = *options;
    f->local = local;
    f->loads = loads;
    f->integrate = EM_ISA_PICK(em_integrate, em_cpu_isa());
    f->first_row = first_row;
    f->rank_columns = columns;
    f->rank_column_count = column_count;
    f->packer = packer;
    f->pool = &packer->scratch;
    em_rule_init(&f->rule, options->points);
    em_rule_init(&f->close_rule, options->close_points ? options->close_points : FINE_POINTS);
    return ECHOMOT_OK;
}

double em_filler_bytes(const em_near_size *size)
{
    /* About a third of a panel's entries are not zero. The packer marks those of each vector. */
    const double panel = (PANEL_VECTORS + SPARE_VECTORS) * (sizeof(float[EM_GROUP_ROWS]) + sizeof(uint16_t));
    return fmin(size->threads * panel, 3 * sizeof(float) * size->values);
}

static em_triangle triangle_at(const em_filler *f, em_global place)
{
    return em_surface_triangle(f->rows->tree->surface, f->rows->tree->triangle[place]);
}

/*
 * Keeps the triangle's unknowns that are in the ascending `list` or, if that is NULL, in rows [first, first +
 * count).
 */
static member make_member(const em_filler *f, em_global place, const em_global *list, em_global first,
                          int count)
{
    member m = {.shape = triangle_at(f, place), .place = place};
    const em_triangle_rows *of = &f->rows->of_triangle[place];
    for (int slot = 0; slot < 6; slot++) {
        const em_global row = of->row[slot];
        const int index = list ? em_lower_bound(list, count, row) : row - first;
        if (row < 0 || index < 0 || index >= count || (list && list[index] != row))
            continue;
        m.unknown[m.count].side = slot / 2;
        m.unknown[m.count].index = index;
        m.unknown[m.count++].sign = of->sign[slot];
    }
    return m;
}

static ball ball_around(const em_filler *f, em_global first_row, int rows)
{
    em_triangle shapes[2 * EM_GROUP_ROWS];
    ball b = {0};
    for (int i = 0; i < 2 * rows; i++) {
        shapes[i] = triangle_at(f, f->rows->place[first_row + i / 2][i % 2]);
        b.centre = vec3_add_scaled(b.centre, 0.5 / rows, shapes[i].centroid);
    }
    for (int i = 0; i < 2 * rows; i++)
        for (int k = 0; k < 3; k++)
            b.radius = fmax(b.radius, vec3_distance(b.centre, shapes[i].corner[k]));
    return b;
}

static int list_tile(em_filler *f, const em_band_tile *tile)
{
    const em_global first = f->first_row + tile->first_row;
    em_global places[2 * EM_TILE_ROWS];
    f->test_count = em_rows_triangles(f->rows, first, first + tile->rows, places);
    for (int i = 0; i < f->test_count; i++)
        f->tests[i] = make_member(f, places[i], NULL, first, tile->rows);
    f->panel.groups = em_divide_up(tile->rows, EM_GROUP_ROWS);
    for (int g = 0; g < f->panel.groups; g++)
        f->group[g] =
            ball_around(f, first + g * EM_GROUP_ROWS, em_min(EM_GROUP_ROWS, tile->rows - g * EM_GROUP_ROWS));
    TRY(em_rows_near(f->rows, first, first + tile->rows, f->pool, &f->ranges, &f->range_count));
    TRY(em_rows_in_ranges(f->rows, f->ranges, f->range_count, f->pool, &f->columns, &f->column_count));
    TRY(EM_RESERVE(f->pool, f->local_columns, f->column_count));
    for (em_local c = 0; c < f->column_count; c++)
        f->local_columns[c] = em_lower_bound(f->rank_columns, f->rank_column_count, f->columns[c]);
    return ECHOMOT_OK;
}

static bool are_close(const em_triangle *a, const em_triangle *b)
{
    const vec3 apart = vec3_sub(a->centroid, b->centroid);
    const double limit = CLOSE * (a->longest + b->longest) / 2 * (1 + 1e-7);
    return vec3_dot(apart, apart) < limit * limit;
}

/*
 * Finds the test triangles from `first` on that lie in the same cell, and lists the triangles near that cell.
 * Returns the end of those test triangles.
 */
static int cell_of_tests(const em_filler *f, int first, em_range ranges[EM_MAX_NEAR_RANGES], int *range_count)
{
    const em_octree *tree = f->rows->tree;
    const int depth = tree->home_depth[f->tests[first].place];
    const em_global cell = tree->home[f->tests[first].place];
    *range_count = em_octree_near(tree, depth, cell, ranges);
    int end = first;
    while (end < f->test_count && f->tests[end].place < tree->level[depth].cells[cell].own_end)
        end++;
    return end;
}

/*
 * Across a thin body, at a sharp edge and at a rim, the field of a close source varies too fast for the usual
 * quadrature rule. A test triangle there takes the fine rule for all its close pairs: with mixed rules, the
 * errors of neighbouring sources would no longer cancel.
 */
static void choose_rules(em_filler *f)
{
    for (int t = 0; t < f->test_count; t++) {
        const em_global *row = f->rows->of_triangle[f->tests[t].place].row;
        f->tests[t].refined = f->options.close_points > 0 || row[0] < 0 || row[2] < 0 || row[4] < 0;
    }
    em_range ranges[EM_MAX_NEAR_RANGES];
    for (int first = 0, end, count; first < f->test_count; first = end) {
        end = cell_of_tests(f, first, ranges, &count);
        for (int r = 0; r < count; r++)
            for (em_global place = ranges[r].first; place < ranges[r].end; place++) {
                const em_triangle source = triangle_at(f, place);
                for (member *test = f->tests + first; test < f->tests + end; test++)
                    test->refined |= are_close(&test->shape, &source) &&
                                     vec3_dot(test->shape.normal, source.normal) < SHARP_COSINE;
            }
    }
}

/* The place of the image of one of a column's triangles, if that is near the tile; else -1. */
static em_global near_image(const em_filler *f, em_global column, int half)
{
    const em_global image = f->rows->image ? f->rows->image[f->rows->place[column][half]] : -1;
    for (const em_range *r = f->ranges; image >= 0 && r < f->ranges + f->range_count && r->first <= image;
         r++)
        if (image < r->end)
            return image;
    return -1;
}

/* Starts a panel at the tile's column `first`, and bounds the lags of each column and group of rows. */
static int open_panel(em_filler *f, em_local first)
{
    em_panel *panel = &f->panel;
    const double step = f->options.cfie.step, coupled = fmax(f->local ? em_local_reach(f->local) : 0,
                                                             f->loads ? em_load_reach(f->loads) : 0);
    size_t vectors = 0;
    for (panel->columns = 0; first + panel->columns < f->column_count && vectors < PANEL_VECTORS;
         panel->columns++) {
        TRY(EM_RESERVE(f->pool, panel->window, panel->columns + 1));
        const em_global number = f->columns[first + panel->columns];
        const ball column = ball_around(f, number, 1);
        /* Seen from above the ground, an image is farther than what it mirrors. */
        const vec3 farthest = near_image(f, number, 0) >= 0 || near_image(f, number, 1) >= 0
                                  ? em_surface_mirrored(f->rows->tree->surface, column.centre)
                                  : column.centre;
        for (int g = 0; g < panel->groups; g++) {
            const double apart = vec3_distance(column.centre, f->group[g].centre);
            const double reach = column.radius + f->group[g].radius + 1e-6 * step;
            const int low = apart - reach <= coupled ? 0 : (int)((apart - reach) / step);
            const int end = (int)((vec3_distance(farthest, f->group[g].centre) + reach) / step) +
                            f->options.cfie.spline_order + 2;
            panel->window[panel->columns][g] = (em_window){low, end - low, -1};
            vectors += (size_t)(end - low);
        }
    }
    panel->column = f->local_columns + first;
    panel->vectors_used = 0;
    TRY(EM_RESERVE(f->pool, panel->steady, panel->columns));
    return EM_RESERVE(f->pool, panel->vector, vectors + SPARE_VECTORS);
}

static int list_sources(em_filler *f, const em_global *columns)
{
    const em_local count = f->panel.columns;
    size_t used = 0;
    TRY(EM_RESERVE(f->pool, f->places, 4 * count + 1));
    for (em_local i = 0; i < 2 * count; i++) {
        f->places[used++] = f->rows->place[columns[i / 2]][i % 2];
        f->places[used] = near_image(f, columns[i / 2], i % 2);
        used += f->places[used] >= 0;
    }
    f->source_count = em_sort_unique(f->places, used);
    TRY(EM_RESERVE(f->pool, f->sources, f->source_count));
    double longest = 0;
    for (int s = 0; s < f->source_count; s++) {
        f->sources[s] = make_member(f, f->places[s], columns, 0, count);
        longest = fmax(longest, f->sources[s].shape.longest);
    }
    for (int t = 0; t < f->test_count; t++)
        longest = fmax(longest, f->tests[t].shape.longest);
    return EM_RESERVE(f->pool, f->bands.entry, em_band_limit(&f->options.cfie, longest));
}

/*
 * Adds the band of one pair of triangles to the panel. Its entry for a lag and a pair of sides is entry[(9
 * lag + pair) stride].
 */
static inline void scatter(em_panel *panel, const member *test, const member *source, int first, int count,
                           const double *entry, size_t stride)
{
    for (int j = 0; j < source->count; j++)
        for (int i = 0; i < test->count; i++)
            em_panel_add(panel, test->unknown[i].index, source->unknown[j].index, first, count,
                         test->unknown[i].sign * source->unknown[j].sign,
                         entry + (size_t)(3 * test->unknown[i].side + source->unknown[j].side) * stride,
                         EM_SIDE_PAIRS * stride);
}

static void add_pairs(em_filler *f, const member *test, const member *const *source, int lanes,
                      const em_source_batch *batch)
{
    const em_octree *tree = f->rows->tree;
    em_cfie cfie = f->options.cfie;
    cfie.mfie_weight = em_cfie_mfie_weight(&cfie, tree->surface, tree->triangle[test->place]);
    unsigned close = 0;
    for (int lane = 0; lane < lanes; lane++) {
        close |= (unsigned)(test->refined && are_close(&test->shape, &source[lane]->shape)) << lane;
        if (source[lane]->place == test->place) {
            double identity[3][EM_SIDE_PAIRS];
            em_identity_band(&cfie, &test->shape, identity);
            scatter(&f->panel, test, source[lane], 0, 3, identity[0], 1);
        }
    }
    for (int fine = 0; fine < 2; fine++) {
        const unsigned chosen = fine ? close : ~close & ((1U << lanes) - 1);
        if (chosen)
            f->integrate(&cfie, &test->shape, fine ? &f->close_rule : &f->rule, batch, &f->bands);
        for (int lane = 0; lane < lanes; lane++)
            if (chosen >> lane & 1)
                scatter(&f->panel, test, source[lane], f->bands.first[lane], f->bands.count[lane],
                        &f->bands.entry[0][0][lane], EM_BATCH);
    }
}

static void add_batch(em_filler *f, int first_test, int end_test, const member *const *source, int lanes)
{
    em_source_batch batch;
    for (int lane = 0; lane < EM_BATCH; lane++)
        em_source_batch_set(&batch, lane, &source[em_min(lane, lanes - 1)]->shape);
    for (int t = first_test; t < end_test; t++)
        add_pairs(f, &f->tests[t], source, lanes, &batch);
}

static void sum_panel(em_filler *f)
{
    em_range ranges[EM_MAX_NEAR_RANGES];
    for (int first = 0, end, count; first < f->test_count; first = end) {
        end = cell_of_tests(f, first, ranges, &count);
        const member *source[EM_BATCH];
        int lanes = 0;
        for (int r = 0; r < count; r++)
            for (int s = em_lower_bound(f->places, f->source_count, ranges[r].first);
                 s < f->source_count && f->places[s] < ranges[r].end; s++) {
                source[lanes++] = &f->sources[s];
                if (lanes == EM_BATCH) {
                    add_batch(f, first, end, source, lanes);
                    lanes = 0;
                }
            }
        if (lanes > 0)
            add_batch(f, first, end, source, lanes);
    }
}

int em_fill_tile(em_filler *filler, em_band_tile *tile)
{
    TRY(list_tile(filler, tile));
    choose_rules(filler);
    for (em_local first = 0; first < filler->column_count; first += filler->panel.columns) {
        TRY(open_panel(filler, first));
        TRY(list_sources(filler, filler->columns + first));
        sum_panel(filler);
        if (filler->loads)
            em_load_terms_fill(filler->loads, tile, &filler->panel);
        if (filler->local) {
            em_local_terms_fill(filler->local, tile, &filler->panel);
            (*EM_ISA_PICK(em_keep_steady_sums, em_cpu_isa()))(&filler->panel);
        }
        TRY(em_panel_pack(&filler->panel, filler->packer, tile));
    }
    return ECHOMOT_OK;
}

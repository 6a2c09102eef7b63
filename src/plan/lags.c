/*
 * A pass of the near field copies a chunk of columns at all the lags that a tile of rows needs, so the
 * distances between a tile and a chunk may differ by only so many steps.
 */
#include "plan/lags.h"

#include "near/bands.h"

/* Rows are taken together while their ball's radius is less than this many steps. */
enum { COMPACT_STEPS = EM_MOST_CHUNK_LAGS / 32 };

/* Two near triangles lie in cells that touch, and are at most half as wide, so no points are farther apart.
 */
static const double NEAR_WIDTHS = 4.5;

typedef struct {
    vec3 centre;
    double radius;
} ball;

typedef struct {
    double least, most;
} distances;

typedef struct {
    em_pool pool;
    const em_rows *rows;
    double step, farthest;
    ball *of_row;
    distances *from_tile; /* by column */
    em_range *ranges;
    em_global *columns;
    em_local column_count;
} survey;

static const distances NONE = {INFINITY, 0};

static distances joined(distances a, distances b)
{
    return (distances){fmin(a.least, b.least), fmax(a.most, b.most)};
}

static ball ball_of_row(const em_rows *rows, em_global row)
{
    em_triangle shape[2];
    for (int half = 0; half < 2; half++)
        shape[half] = em_surface_triangle(rows->tree->surface, rows->tree->triangle[rows->place[row][half]]);
    ball b = {vec3_scale(0.5, vec3_add(shape[0].centroid, shape[1].centroid)), 0};
    for (int k = 0; k < 6; k++)
        b.radius = fmax(b.radius, vec3_distance(b.centre, shape[k / 3].corner[k % 3]));
    return b;
}

static int list_columns(survey *s, em_global first, em_global end)
{
    int count;
    TRY(em_rows_near(s->rows, first, end, &s->pool, &s->ranges, &count));
    return em_rows_in_ranges(s->rows, s->ranges, count, &s->pool, &s->columns, &s->column_count);
}

/* A ball round the rows from `first` on, as many as keep it compact. Returns the end of those rows. */
static em_global take_rows(const survey *s, em_global first, em_global end, ball *b)
{
    *b = s->of_row[first];
    em_global row = first + 1;
    for (; row < end; row++) {
        const double radius = vec3_distance(b->centre, s->of_row[row].centre) + s->of_row[row].radius;
        if (radius > COMPACT_STEPS * s->step)
            break;
        b->radius = fmax(b->radius, radius);
    }
    return row;
}

/*
 * Raises *widest to the tile's greatest difference of distances to a chunk. Chunks are cut from a rank's list
 * of columns, so they may start anywhere, unless that list holds all.
 */
static int survey_tile(survey *s, em_global first, em_global end, double *widest)
{
    for (em_global row = first, next; row < end; row = next) {
        ball b;
        next = take_rows(s, row, end, &b);
        TRY(list_columns(s, row, next));
        for (const em_global *c = s->columns; c < s->columns + s->column_count; c++) {
            const double apart = vec3_distance(b.centre, s->of_row[*c].centre),
                         reach = b.radius + s->of_row[*c].radius;
            const em_surface *surface = s->rows->tree->surface;
            const double to_image =
                s->rows->image ? vec3_distance(b.centre, em_surface_mirrored(surface, s->of_row[*c].centre))
                               : 0;
            const double most = fmax(apart, fmin(to_image, s->farthest)) + reach;
            s->from_tile[*c] = joined(s->from_tile[*c], (distances){fmax(0, apart - reach), most});
        }
    }
    TRY(list_columns(s, first, end));
    const em_local count = s->column_count;
    for (em_local start = 0; start < count; start += count == s->rows->count ? EM_CHUNK : 1) {
        distances chunk = NONE;
        for (em_local c = start; c < em_min(count, start + EM_CHUNK); c++)
            chunk = joined(chunk, s->from_tile[s->columns[c]]);
        *widest = fmax(*widest, chunk.most - chunk.least);
    }
    for (em_local c = 0; c < count; c++)
        s->from_tile[s->columns[c]] = NONE;
    return ECHOMOT_OK;
}

static int survey_tiles(survey *s, double *widest)
{
    const em_global count = s->rows->count;
    TRY(EM_ALLOC(&s->pool, s->of_row, count));
    TRY(EM_ALLOC(&s->pool, s->from_tile, count));
    for (em_global row = 0; row < count; row++)
        s->of_row[row] = ball_of_row(s->rows, row), s->from_tile[row] = NONE;
    for (em_global first = 0; first < count; first += EM_TILE_ROWS)
        TRY(survey_tile(s, first, em_min(count, first + EM_TILE_ROWS), widest));
    return ECHOMOT_OK;
}

static double farthest_near(const em_octree *tree)
{
    int shallowest = tree->depth;
    for (em_global place = 0; place < tree->surface->mesh->triangle_count; place++)
        shallowest = em_min(shallowest, tree->home_depth[place]);
    return fmin(vec3_norm(tree->surface->extent), NEAR_WIDTHS * tree->level[shallowest].width);
}

int em_plan_check_lags(const em_octree *tree, const em_cfie *cfie)
{
    /* A band outlasts its distances by the spline's length and their rounding, and a pass by its span. */
    const int most_steps = EM_MOST_CHUNK_LAGS - EM_MAX_SPAN - cfie->spline_order - 2;
    if (farthest_near(tree) <= most_steps * cfie->step)
        return ECHOMOT_OK;
    em_rows *rows;
    TRY(em_rows_create(tree, &rows));
    survey s = {.rows = rows, .step = cfie->step, .farthest = farthest_near(tree)};
    double widest = 0;
    const int status = survey_tiles(&s, &widest);
    em_pool_free(&s.pool);
    em_rows_destroy(&rows);
    if (status != ECHOMOT_OK || widest <= most_steps * cfie->step)
        return status;
    return em_fail(
        ECHOMOT_ERR_INPUT,
        "the mesh's parts lie too far apart, or its triangles are too large, for time.step: the %s "
        "method would join triangles whose distances differ by %.3g m, which light takes %.0f steps to "
        "cross, and the most is %d. Check mesh.unit, look for stray parts, or lengthen time.step",
        tree->depth > 0 ? "fast" : "direct", widest * tree->surface->length, ceil(widest / cfie->step),
        most_steps);
}

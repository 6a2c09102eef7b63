#include "tree/rows.h"

#include "base/sort.h"

#include <stdlib.h>

typedef struct {
    em_global rwg;
    float centre[3];
} located;

static int compare_along(const void *left, const void *right, void *axis)
{
    const located *a = left, *b = right;
    const float x = a->centre[*(int *)axis], y = b->centre[*(int *)axis];
    return x != y ? (x > y) - (x < y) : a->rwg - b->rwg;
}

static void sort_along_widest_axis(located *items, int count)
{
    int axis = 0;
    double widest = 0;
    for (int i = 0; i < 3; i++) {
        double sum = 0, squares = 0;
        for (int k = 0; k < count; k++) {
            sum += items[k].centre[i];
            squares += (double)items[k].centre[i] * items[k].centre[i];
        }
        if (squares - sum * sum / count > widest) {
            widest = squares - sum * sum / count;
            axis = i;
        }
    }
    qsort_r(items, (size_t)count, sizeof *items, compare_along, &axis);
}

/*
 * Rows that lie close together have nearly the same columns and lags, so their group's vectors hold few
 * zeros.
 */
static void split_into_groups(located *tile, int count)
{
    for (int part = EM_TILE_ROWS; part > EM_GROUP_ROWS; part /= 2)
        for (int first = 0; first < count; first += part)
            sort_along_widest_axis(tile + first, em_min(part, count - first));
}

static int order_rwgs(const em_octree *tree, const em_global *place_of, em_pool *scratch, located *order)
{
    const em_mesh *mesh = tree->surface->mesh;
    em_keyed *keyed, *spare;
    TRY(EM_ALLOC(scratch, keyed, mesh->rwg_count));
    TRY(EM_ALLOC(scratch, spare, mesh->rwg_count));
    for (em_global f = 0; f < mesh->rwg_count; f++) {
        /*
         * An RWG function is ordered by whichever of its triangles is in the larger cell, since that has more
         * near columns.
         */
        const em_global a = place_of[mesh->rwg[f].plus / 3], other = mesh->rwg[f].minus / 3,
                        b = em_mesh_is_image(mesh, other) ? a : place_of[other];
        const int deeper = tree->home_depth[a] - tree->home_depth[b];
        keyed[f] = (em_keyed){(uint64_t)(deeper == 0 ? em_min(a, b) : deeper < 0 ? a : b), f};
    }
    em_keyed_sort(keyed, spare, (size_t)mesh->rwg_count, 31);
#pragma omp parallel for
    for (em_global first = 0; first < mesh->rwg_count; first += EM_TILE_ROWS) {
        const int count = em_min(EM_TILE_ROWS, mesh->rwg_count - first);
        for (em_global row = first; row < first + count; row++) {
            const em_global side = mesh->rwg[keyed[row].item].plus, *corner = mesh->triangles[side / 3];
            const vec3 sum =
                vec3_add(mesh->vertices[corner[(side + 1) % 3]], mesh->vertices[corner[(side + 2) % 3]]);
            order[row].rwg = keyed[row].item;
            for (int i = 0; i < 3; i++)
                order[row].centre[i] = (float)((sum.at[i] / 2 - mesh->low.at[i]) / tree->surface->length);
        }
        split_into_groups(order + first, count);
    }
    return ECHOMOT_OK;
}

static void enter(em_rows *rows, const em_global *place_of, em_global side, em_global row, int sign)
{
    em_triangle_rows *of = &rows->of_triangle[place_of[side / 3]];
    const int slot = 2 * (side % 3) + (of->row[2 * (side % 3)] >= 0);
    of->row[slot] = row;
    of->sign[slot] = (int8_t)sign;
}

static int list_images(em_rows *rows, const em_global *place_of)
{
    const em_mesh *mesh = rows->tree->surface->mesh;
    TRY(EM_ALLOC(&rows->pool, rows->image, mesh->triangle_count));
    for (em_global t = 0; t < mesh->triangle_count; t++)
        rows->image[place_of[t]] = t < mesh->images ? place_of[t + mesh->images] : -1;
    return ECHOMOT_OK;
}

static int number(em_rows *rows, em_pool *scratch)
{
    const em_mesh *mesh = rows->tree->surface->mesh;
    em_global *place_of;
    located *order;
    TRY(EM_ALLOC(scratch, place_of, mesh->triangle_count));
    TRY(EM_ALLOC(scratch, order, rows->count));
    TRY(EM_ALLOC(&rows->pool, rows->row_of_rwg, rows->count));
    TRY(EM_ALLOC(&rows->pool, rows->place, rows->count));
    TRY(EM_ALLOC(&rows->pool, rows->of_triangle, mesh->triangle_count));
    for (em_global place = 0; place < mesh->triangle_count; place++) {
        place_of[rows->tree->triangle[place]] = place;
        rows->of_triangle[place] = (em_triangle_rows){{-1, -1, -1, -1, -1, -1}, {0}};
    }
    TRY(order_rwgs(rows->tree, place_of, scratch, order));
    for (em_global row = 0; row < rows->count; row++) {
        const em_rwg rwg = mesh->rwg[order[row].rwg];
        rows->row_of_rwg[order[row].rwg] = row;
        rows->place[row][1] = place_of[rwg.plus / 3];
        for (int half = 0; half < (em_mesh_is_image(mesh, rwg.minus / 3) ? 1 : 2); half++) {
            const em_global side = half ? rwg.minus : rwg.plus;
            enter(rows, place_of, side, row, half ? -1 : 1);
            if (mesh->images > 0)
                enter(rows, place_of, em_mesh_image_side(mesh, side), row, half ? 1 : -1);
            rows->place[row][half] = place_of[side / 3];
        }
    }
    return mesh->images > 0 ? list_images(rows, place_of) : ECHOMOT_OK;
}

int em_rows_create(const em_octree *tree, em_rows **rows)
{
    TRY(EM_CREATE(*rows, .tree = tree, .count = tree->surface->mesh->rwg_count));
    em_pool scratch = {0};
    const int status = number(*rows, &scratch);
    em_pool_free(&scratch);
    if (status != ECHOMOT_OK)
        em_rows_destroy(rows);
    return status;
}

int em_rows_replicate(const em_replicator *to, const em_octree *tree, em_rows **rows)
{
    TRY(EM_REPLICATE_STRUCT(to, *rows));
    em_rows *r = *rows;
    r->tree = tree;
    TRY(EM_REPLICATE(to, &r->pool, r->row_of_rwg));
    TRY(EM_REPLICATE(to, &r->pool, r->place));
    TRY(EM_REPLICATE(to, &r->pool, r->image));
    return EM_REPLICATE(to, &r->pool, r->of_triangle);
}

void em_rows_destroy(em_rows **rows)
{
    EM_DESTROY(*rows);
}

em_local em_rows_triangles(const em_rows *rows, em_global first, em_global end, em_global *places)
{
    size_t count = 0;
    for (em_global row = first; row < end; row++) {
        places[count++] = rows->place[row][0];
        places[count++] = rows->place[row][1];
    }
    return em_sort_unique(places, count);
}

int em_rows_in_ranges(const em_rows *rows, const em_range *ranges, int range_count, em_pool *pool,
                      em_global **found, em_local *count)
{
    size_t used = 0;
    TRY(EM_RESERVE(pool, *found, 1));
    for (int r = 0; r < range_count; r++) {
        TRY(EM_RESERVE(pool, *found, used + 6 * (size_t)(ranges[r].end - ranges[r].first)));
        for (em_global place = ranges[r].first; place < ranges[r].end; place++)
            for (int slot = 0; slot < 6; slot++) {
                const em_global row = rows->of_triangle[place].row[slot];
                const em_global twin = row < 0 ? 0 : rows->place[row][0] + rows->place[row][1] - place;
                const bool is_image = rows->image && rows->image[place] < 0;
                if (row >= 0 && (is_image || twin >= place || twin < ranges[r].first))
                    (*found)[used++] = row;
            }
    }
    *count = em_sort_unique(*found, used);
    return ECHOMOT_OK;
}

static int compare_ranges(const void *left, const void *right)
{
    return ((const em_range *)left)->first - ((const em_range *)right)->first;
}

static int merge_ranges(em_range *ranges, int count)
{
    qsort(ranges, (size_t)count, sizeof *ranges, compare_ranges);
    int kept = 0;
    for (int r = 0; r < count; r++)
        if (kept > 0 && ranges[r].first <= ranges[kept - 1].end)
            ranges[kept - 1].end = em_max(ranges[kept - 1].end, ranges[r].end);
        else
            ranges[kept++] = ranges[r];
    return kept;
}

int em_rows_near(const em_rows *rows, em_global first, em_global end, em_pool *pool, em_range **ranges,
                 int *count)
{
    const em_octree *tree = rows->tree;
    *count = 0;
    TRY(EM_RESERVE(pool, *ranges, 1));
    for (em_global tile = first; tile < end; tile += EM_TILE_ROWS) {
        em_global places[2 * EM_TILE_ROWS], done = 0;
        const em_local triangles = em_rows_triangles(rows, tile, em_min(end, tile + EM_TILE_ROWS), places);
        const int before = *count;
        for (em_local i = 0; i < triangles; i++) {
            if (places[i] < done)
                continue;
            const int depth = tree->home_depth[places[i]];
            done = tree->level[depth].cells[tree->home[places[i]]].own_end;
            TRY(EM_RESERVE(pool, *ranges, *count + EM_MAX_NEAR_RANGES));
            *count += em_octree_near(tree, depth, tree->home[places[i]], *ranges + *count);
        }
        *count = before + merge_ranges(*ranges + before, *count - before);
    }
    *count = merge_ranges(*ranges, *count);
    return ECHOMOT_OK;
}

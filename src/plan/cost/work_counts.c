#include "plan/cost/work_counts.h"

#include "base/sort.h"
#include "far/offsets.h"
#include "far/top/grid.h"

#include <stdlib.h>

enum { SAMPLED_TESTS = 400, SOURCES_FOR_A_TEST = 6 };

typedef struct {
    const em_octree *tree;
    const em_cfie *cfie;
    const em_global *twin;
    em_global *place_of;
    uint64_t random;
} sampler;

static em_global draw(sampler *s, em_global count)
{
    s->random = s->random * 6364136223846793005ULL + 1442695040888963407ULL;
    return (em_global)((s->random >> 33) % (uint64_t)count);
}

/* Widens `range` to the distances from a test triangle's three points to a source's corners and centroid. */
static void widen_range(const em_triangle *test, const em_triangle *source, double range[2])
{
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 4; j++) {
            const vec3 point = vec3_scale(0.5, vec3_add(test->corner[i], test->centroid));
            const double r = vec3_distance(point, j < 3 ? source->corner[j] : source->centroid);
            range[0] = fmin(range[0], r), range[1] = fmax(range[1], r);
        }
}

/*
 * Measures the band of lags between the edges of two sides. Up to four pairs of triangles contribute to that
 * band, so each near one is charged an equal part of it.
 */
static void sample_pair(sampler *s, em_global test_side, em_global source_side, em_near_sample *sum)
{
    const em_global sides[2][2] = {{test_side, s->twin[test_side]}, {source_side, s->twin[source_side]}};
    if (sides[0][1] < 0 || sides[1][1] < 0)
        return;
    double range[2] = {INFINITY, 0};
    int sharing = 0;
    for (int k = 0; k < 4; k++) {
        const em_global a = sides[0][k / 2] / 3, b = sides[1][k % 2] / 3;
        if (!em_octree_are_near(s->tree, s->place_of[a], s->place_of[b]))
            continue;
        const em_triangle test = em_surface_triangle(s->tree->surface, a),
                          source = em_surface_triangle(s->tree->surface, b);
        widen_range(&test, &source, range);
        sum->radii += k == 0 ? (range[1] - range[0]) / s->cfie->step + 1 : 0;
        sharing++;
    }
    const double first = floor(range[0] / s->cfie->step),
                 last = floor(range[1] / s->cfie->step) + s->cfie->spline_order;
    sum->values += 9 * (last - first + 1) / sharing;
    sum->oldest_lag = fmax(sum->oldest_lag, last);
    for (int c = 0; c < EM_LAG_CLASSES; c++) {
        const double end = c + 1 < EM_LAG_CLASSES ? fmin(EM_CLASS_SPAN[c + 1], last + 1) : last + 1;
        sum->reads += 9 * fmax(0, end - fmax(first, EM_CLASS_SPAN[c])) / EM_CLASS_SPAN[c] / sharing;
    }
}

static void sample_test(sampler *s, em_global place, em_global near, em_near_sample *sum)
{
    const em_octree *tree = s->tree;
    em_range ranges[EM_MAX_NEAR_RANGES];
    const int count = em_octree_near(tree, tree->home_depth[place], tree->home[place], ranges);
    for (int i = 0; i < SOURCES_FOR_A_TEST; i++) {
        em_global source = draw(s, near);
        for (int r = 0; r < count; r++) {
            if (source < ranges[r].end - ranges[r].first) {
                const em_global test_side = 3 * tree->triangle[place] + draw(s, 3);
                sample_pair(s, test_side, 3 * tree->triangle[ranges[r].first + source] + draw(s, 3), sum);
                break;
            }
            source -= ranges[r].end - ranges[r].first;
        }
    }
}

/* Test triangles are drawn in proportion to their pairs, so a graded mesh's few heavy rows are not missed. */
static void sample_near(sampler *s, const em_global *near, em_work_counts *counts)
{
    const em_global count = s->tree->surface->mesh->triangle_count;
    em_near_sample sum = {0};
    double passed = 0;
    int drawn = 0;
    for (em_global place = 0; place < count; place++)
        for (passed += near[place]; (drawn + 0.5) * counts->near_pairs < passed * SAMPLED_TESTS; drawn++)
            sample_test(s, place, near[place], &sum);
    const double pairs = (double)drawn * SOURCES_FOR_A_TEST;
    counts->near =
        (em_near_sample){sum.values / pairs, sum.reads / pairs, sum.radii / pairs, sum.oldest_lag, 0};
    /* A row of Z1 holds the edges of all triangles that light reaches within one step. */
    const em_global real = count - s->tree->surface->mesh->images;
    const int stride = em_divide_up(real, SAMPLED_TESTS);
    for (em_global t = 0; t < real; t += stride) {
        const em_triangle shape = em_surface_triangle(s->tree->surface, t);
        const double reach = s->cfie->step + 1.25 * sqrt(shape.area);
        counts->near.z1_entries +=
            1.5 * fmin(near[s->place_of[t]], M_PI * reach * reach / shape.area) / em_divide_up(real, stride);
    }
}

static void count_list(const em_level *level, const em_cell *cell, const em_global *sources, int count,
                       double *uses)
{
    for (int i = 0; i < count; i++)
        uses[em_offset_index(cell->at, level->cells[sources[i]].at)] += 1;
}

static em_list_counts sum_list(const double uses[EM_OFFSETS])
{
    em_list_counts list = {0};
    for (int index = 0; index <= EM_OFFSETS / 2; index++) {
        const double pairs = uses[index] + (index < EM_OFFSETS / 2 ? uses[EM_OFFSETS - 1 - index] : 0);
        if (pairs == 0)
            continue;
        int nearest2, farthest2;
        em_offset_distances2(index, &nearest2, &farthest2);
        const double spread = sqrt(farthest2) - sqrt(em_max(1, nearest2));
        list.pairs += pairs;
        list.spread += pairs * spread;
        list.offsets += spread;
        list.offset_count += 1;
        list.farthest = fmax(list.farthest, sqrt(farthest2));
    }
    return list;
}

static void count_cells(const em_octree *tree, int depth, em_global first, em_global end,
                        em_level_counts *counts)
{
    const em_level *level = &tree->level[depth];
    double uses[2][EM_OFFSETS] = {{0}};
    counts->cells = counts->sources = end - first;
    counts->parents = end > first ? level->cells[end - 1].parent + 1 - level->cells[first].parent : 0;
    counts->triangles = counts->leaf_rows = 0;
    for (em_global c = first; c < end; c++) {
        const em_cell *cell = &level->cells[c];
        em_global sources[EM_MAX_INTERACTIONS];
        count_list(level, cell, sources, em_octree_interactions(tree, depth, c, sources), uses[0]);
        count_list(level, cell, level->neighbour + cell->first_neighbour,
                   em_octree_is_underground(tree, depth, c) ? 0 : cell->neighbours, uses[1]);
        /* A patch of n triangles has 3 n / 2 edges, plus half the number on its rim. */
        const double kept = cell->own_end - cell->first;
        counts->triangles += kept;
        counts->leaf_rows += fmin(3 * kept, 1.5 * kept + 1.6 * sqrt(kept));
    }
    counts->list[0] = sum_list(uses[0]);
    counts->list[1] = sum_list(uses[1]);
}

static int count_whole(sampler *s, em_pool *scratch, em_work_counts *counts)
{
    const em_octree *tree = s->tree;
    const em_mesh *mesh = tree->surface->mesh;
    em_global *near;
    TRY(EM_ALLOC(scratch, near, mesh->triangle_count));
    TRY(EM_ALLOC(scratch, s->place_of, mesh->triangle_count));
    *counts = (em_work_counts){.ranks = 1, .top = 1, .depth = tree->depth, .triangles = mesh->triangle_count};
    counts->all_rows = counts->rows = counts->columns = mesh->rwg_count;
    em_partition_near_counts(tree, near);
    for (em_global place = 0; place < mesh->triangle_count; place++) {
        s->place_of[tree->triangle[place]] = place;
        counts->near_pairs += near[place];
    }
    sample_near(s, near, counts);
#pragma omp parallel for schedule(dynamic)
    for (int depth = tree->depth; depth >= 1; depth--) {
        em_level_counts *level = &counts->level[depth];
        level->all_cells = tree->level[depth].count;
        count_cells(tree, depth, 0, tree->level[depth].count, level);
        em_octree_grid(tree->surface, tree->level[depth].width, level->grid);
        level->diameter2 = level->cells <= EM_MOST_TOP_CELLS ? em_level_diameter2(&tree->level[depth]) : 0;
    }
    return ECHOMOT_OK;
}

int em_work_counts_whole(const em_octree *tree, const em_cfie *cfie, const em_global *twin,
                         em_work_counts *counts)
{
    em_pool scratch = {0};
    sampler s = {.tree = tree, .cfie = cfie, .twin = twin, .random = 1};
    const int status = count_whole(&s, &scratch, counts);
    em_pool_free(&scratch);
    return status;
}

static int count_level(const em_partition *partition, int depth, int rank, em_pool *scratch,
                       em_level_counts *counts)
{
    const em_octree *tree = partition->rows->tree;
    const em_global first = partition->cell_start[depth][rank], end = partition->cell_start[depth][rank + 1];
    em_global *list = NULL;
    em_local count;
    count_cells(tree, depth, first, end, counts);
    TRY(em_partition_sources(tree, depth, first, end, scratch, &list, &count));
    counts->sources = count;
    em_range *kept;
    TRY(EM_ALLOC(scratch, kept, end - first));
    for (em_global c = first; c < end; c++)
        kept[c - first] = (em_range){tree->level[depth].cells[c].first, tree->level[depth].cells[c].own_end};
    TRY(em_rows_in_ranges(partition->rows, kept, end - first, scratch, &list, &count));
    counts->foreign_rows = count - (em_lower_bound(list, count, partition->row_start[rank + 1]) -
                                    em_lower_bound(list, count, partition->row_start[rank]));
    return ECHOMOT_OK;
}

static int count_rank(const em_partition *partition, const em_global *near, em_pool *scratch,
                      em_work_counts *counts)
{
    const em_rows *rows = partition->rows;
    const em_global first = partition->row_start[counts->rank], end = partition->row_start[counts->rank + 1];
    em_range *ranges = NULL;
    em_global *columns = NULL;
    int range_count;
    em_local column_count;
    TRY(em_rows_near(rows, first, end, scratch, &ranges, &range_count));
    TRY(em_rows_in_ranges(rows, ranges, range_count, scratch, &columns, &column_count));
    counts->rows = end - first;
    counts->columns = column_count;
    counts->near_pairs = 0;
    for (em_global row = first; row < end; row++)
        counts->near_pairs += (near[rows->place[row][0]] + near[rows->place[row][1]]) *
                              (counts->triangles - rows->tree->surface->mesh->images) /
                              (2 * counts->all_rows);
    for (int depth = 1; depth <= counts->depth; depth++)
        TRY(count_level(partition, depth, counts->rank, scratch, &counts->level[depth]));
    return ECHOMOT_OK;
}

int em_work_counts_of_rank(const em_partition *partition, const em_work_counts *whole, const em_global *near,
                           int rank, em_work_counts *counts)
{
    *counts = *whole;
    counts->rank = rank;
    counts->ranks = partition->ranks;
    em_pool scratch = {0};
    const int status = partition->ranks > 1 ? count_rank(partition, near, &scratch, counts) : ECHOMOT_OK;
    em_pool_free(&scratch);
    return status;
}

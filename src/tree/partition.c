#include "tree/partition.h"

#include "base/sort.h"

#include <assert.h>

/*
 * Weights for load balancing. A row weighs its count of near triangles plus ROW_OVERHEAD. A cell weighs the
 * length of its interaction list plus CELL_OVERHEAD, plus OWN_TRIANGLE for each triangle that it keeps.
 */
static const double ROW_OVERHEAD = 250, CELL_OVERHEAD = 10, OWN_TRIANGLE = 0.3;

void em_cut_by_weight(const double *weight, em_global count, int parts, em_global *start)
{
    double total = 0, before = 0;
    for (em_global i = 0; i < count; i++)
        total += weight[i];
    em_global next = 0;
    for (int part = 0; part < parts; part++) {
        for (; next < count && before + weight[next] / 2 < total * part / parts; next++)
            before += weight[next];
        start[part] = next;
    }
    start[parts] = count;
}

void em_partition_near_counts(const em_octree *tree, em_global *near)
{
    for (int depth = 0; depth <= tree->depth; depth++)
#pragma omp parallel for
        for (em_global c = 0; c < tree->level[depth].count; c++) {
            const em_cell *cell = &tree->level[depth].cells[c];
            em_range ranges[EM_MAX_NEAR_RANGES];
            const int count = cell->own_end > cell->first ? em_octree_near(tree, depth, c, ranges) : 0;
            em_global sum = 0;
            for (int r = 0; r < count; r++)
                sum += ranges[r].end - ranges[r].first;
            for (em_global place = cell->first; place < cell->own_end; place++)
                near[place] = em_mesh_is_image(tree->surface->mesh, tree->triangle[place]) ? 0 : sum;
        }
}

static int cut_rows(em_partition *partition, em_pool *scratch)
{
    const em_rows *rows = partition->rows;
    const em_global groups = em_divide_up(rows->count, EM_GROUP_ROWS);
    em_global *near;
    double *weight;
    TRY(EM_ALLOC(scratch, near, rows->tree->surface->mesh->triangle_count));
    TRY(EM_ALLOC(scratch, weight, groups));
    TRY(EM_ALLOC(&partition->pool, partition->row_start, partition->ranks + 1));
    em_partition_near_counts(rows->tree, near);
    for (em_global row = 0; row < rows->count; row++)
        weight[row / EM_GROUP_ROWS] +=
            ROW_OVERHEAD + em_max(near[rows->place[row][0]], near[rows->place[row][1]]);
    em_cut_by_weight(weight, groups, partition->ranks, partition->row_start);
    for (int rank = 0; rank <= partition->ranks; rank++)
        partition->row_start[rank] = em_min(rows->count, partition->row_start[rank] * EM_GROUP_ROWS);
    return ECHOMOT_OK;
}

static int cut_cells(em_partition *partition, int depth, em_pool *scratch)
{
    const em_octree *tree = partition->rows->tree;
    const em_level *level = &tree->level[depth];
    double *weight;
    TRY(EM_ALLOC(scratch, weight, level->count));
    TRY(EM_ALLOC(&partition->pool, partition->cell_start[depth], partition->ranks + 1));
#pragma omp parallel for
    for (em_global c = 0; c < level->count; c++) {
        em_global sources[EM_MAX_INTERACTIONS];
        weight[c] = CELL_OVERHEAD + em_octree_interactions(tree, depth, c, sources) +
                    OWN_TRIANGLE * (level->cells[c].own_end - level->cells[c].first);
    }
    em_cut_by_weight(weight, level->count, partition->ranks, partition->cell_start[depth]);
    return ECHOMOT_OK;
}

static bool covers(const em_global *start, int ranks, em_global count, int multiple)
{
    for (int rank = 0; rank < ranks; rank++)
        if (start[rank] > start[rank + 1] || (start[rank] % multiple != 0 && start[rank] != count))
            return false;
    return start[0] == 0 && start[ranks] == count;
}

bool em_partition_is_valid(const em_partition *partition)
{
    const em_octree *tree = partition->rows->tree;
    for (int depth = 1; depth <= tree->depth; depth++)
        if (!covers(partition->cell_start[depth], partition->ranks, tree->level[depth].count, 1))
            return false;
    return covers(partition->row_start, partition->ranks, partition->rows->count, EM_GROUP_ROWS);
}

int em_partition_create(const em_rows *rows, int ranks, em_partition **partition)
{
    TRY(EM_CREATE(*partition, .rows = rows, .ranks = ranks));
    em_pool scratch = {0};
    int status = cut_rows(*partition, &scratch);
    for (int depth = 1; depth <= rows->tree->depth && status == ECHOMOT_OK; depth++)
        status = cut_cells(*partition, depth, &scratch);
    em_pool_free(&scratch);
    assert(status != ECHOMOT_OK || em_partition_is_valid(*partition));
    if (status != ECHOMOT_OK)
        em_partition_destroy(partition);
    return status;
}

int em_partition_replicate(const em_replicator *to, const em_rows *rows, em_partition **partition)
{
    TRY(EM_REPLICATE_STRUCT(to, *partition));
    em_partition *p = *partition;
    p->rows = rows;
    for (int depth = 1; depth <= rows->tree->depth; depth++)
        TRY(EM_REPLICATE(to, &p->pool, p->cell_start[depth]));
    return EM_REPLICATE(to, &p->pool, p->row_start);
}

void em_partition_destroy(em_partition **partition)
{
    EM_DESTROY(*partition);
}

int em_partition_sources(const em_octree *tree, int depth, em_global first, em_global end, em_pool *pool,
                         em_global **sources, em_local *count)
{
    /* The cells themselves go in first, so only sources outside [first, end) need to be added. */
    size_t used = (size_t)(end - first);
    TRY(EM_RESERVE(pool, *sources, used + 1));
    for (em_global c = first; c < end; c++)
        (*sources)[c - first] = c;
    for (em_global c = first; c < end; c++) {
        em_global list[EM_MAX_INTERACTIONS];
        const int listed = em_octree_interactions(tree, depth, c, list);
        TRY(EM_RESERVE(pool, *sources, used + (size_t)listed));
        for (int i = 0; i < listed; i++)
            if (list[i] < first || list[i] >= end)
                (*sources)[used++] = list[i];
    }
    *count = em_sort_unique(*sources, used);
    return ECHOMOT_OK;
}

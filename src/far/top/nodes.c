#include "far/top/nodes.h"

#include "base/sort.h"

#include <limits.h>

/* Lists every node of every top cell, sorted by y, x and z. Equal nodes stay in the order of their cells. */
static int sort_nodes(const em_stage *s, const em_top_grid *grid, size_t count, em_pool *scratch,
                      em_keyed **sorted)
{
    const em_level *level = &s->tree->level[1];
    const int p = s->level->space_order;
    const uint64_t width = (uint64_t)grid->nodes[0], depth = (uint64_t)grid->nodes[2];
    em_keyed *spare;
    TRY(EM_ALLOC(scratch, *sorted, count));
    TRY(EM_ALLOC(scratch, spare, count));
    for (em_global i = 0; i < (em_global)count; i++) {
        const int32_t *at = level->cells[i / s->nodes].at;
        const int x = at[0] * (p - 1) + i / (p * p) % p, y = at[1] * (p - 1) + i / p % p,
                  z = at[2] * (p - 1) + i % p;
        (*sorted)[i] = (em_keyed){((uint64_t)y * width + (uint64_t)x) * depth + (uint64_t)z, i};
    }
    int bits = 1;
    while ((width * depth * (uint64_t)grid->nodes[1]) >> bits)
        bits++;
    em_keyed_sort(*sorted, spare, count, bits);
    return ECHOMOT_OK;
}

static int allocate(em_top_nodes *nodes, const em_stage *s, size_t count)
{
    const size_t places = (size_t)nodes->grid->nodes[0] * (size_t)nodes->grid->nodes[1];
    const size_t most_lines = places < count ? places : count;
    TRY(EM_ALLOC(s->pool, nodes->of_cell, (s->end - s->first) * s->nodes));
    TRY(EM_ALLOC(s->pool, nodes->row_start, nodes->grid->nodes[1] + 1));
    TRY(EM_ALLOC(s->pool, nodes->line_x, most_lines));
    TRY(EM_ALLOC(s->pool, nodes->line_start, most_lines + 1));
    return EM_ALLOC(s->pool, nodes->on_line, count);
}

static void number_nodes(em_top_nodes *nodes, const em_stage *s, const em_keyed *sorted, size_t count,
                         em_local *on_rank)
{
    const uint64_t width = (uint64_t)nodes->grid->nodes[0], depth = (uint64_t)nodes->grid->nodes[2];
    size_t listed = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t key = sorted[i].key, line = key / depth;
        const em_global cell = sorted[i].item / s->nodes;
        const int rank = em_lower_bound(s->partition->cell_start[1], s->partition->ranks + 1, cell + 1) - 1;
        if (i == 0 || line != sorted[i - 1].key / depth) {
            nodes->line_x[nodes->line_count++] = (int32_t)(line % width);
            nodes->row_start[line / width + 1]++;
        }
        if (i == 0 || key != sorted[i - 1].key || rank != nodes->on_line[listed - 1].rank)
            nodes->on_line[listed++] = (em_line_node){rank, on_rank[rank]++, (int32_t)(key % depth)};
        nodes->line_start[nodes->line_count] = listed;
        nodes->block = em_max(nodes->block, em_round_up(on_rank[rank], EM_NODE_CHUNK));
        if (cell >= s->first && cell < s->end) {
            nodes->of_cell[sorted[i].item - s->first * s->nodes] = on_rank[rank] - 1;
            nodes->count = on_rank[rank];
        }
    }
    for (int y = 0; y < nodes->grid->nodes[1]; y++)
        nodes->row_start[y + 1] += nodes->row_start[y];
}

static int build(em_top_nodes *nodes, const em_stage *s, em_pool *scratch)
{
    const size_t count = (size_t)s->tree->level[1].count * (size_t)s->nodes;
    if (count > INT_MAX)
        return em_fail(ECHOMOT_ERR_INPUT, "the top level has too many cells; raise solver.levels");
    em_keyed *sorted;
    em_local *on_rank;
    TRY(sort_nodes(s, nodes->grid, count, scratch, &sorted));
    TRY(EM_ALLOC(scratch, on_rank, s->partition->ranks));
    TRY(allocate(nodes, s, count));
    number_nodes(nodes, s, sorted, count, on_rank);
    return ECHOMOT_OK;
}

int em_top_nodes_init(em_top_nodes *nodes, const em_stage *stage, const em_top_grid *grid)
{
    *nodes = (em_top_nodes){.grid = grid};
    em_pool scratch = {0};
    const int status = build(nodes, stage, &scratch);
    em_pool_free(&scratch);
    return status;
}

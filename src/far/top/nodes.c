#include "far/top/nodes.h"

#include "base/sort.h"

#include <limits.h>

/* Lists every node of every top cell, sorted by slab, y, z and x. Equal nodes stay in the order of their
 * cells. */
static int sort_nodes(const em_stage *s, const em_top_grid *grid, size_t count, em_pool *scratch,
                      em_keyed **sorted)
{
    const em_level *level = &s->tree->level[1];
    const int p = s->level->space_order;
    const uint64_t length = (uint64_t)grid->nodes[1], depth = (uint64_t)grid->nodes[2];
    em_keyed *spare;
    TRY(EM_ALLOC(scratch, *sorted, count));
    TRY(EM_ALLOC(scratch, spare, count));
    for (em_global i = 0; i < (em_global)count; i++) {
        const int32_t *at = level->cells[i / s->nodes].at;
        const int x = at[0] * (p - 1) + i / (p * p) % p, y = at[1] * (p - 1) + i / p % p,
                  z = at[2] * (p - 1) + i % p;
        const uint64_t comb = (uint64_t)(x / EM_STRIP) * length + (uint64_t)y;
        (*sorted)[i] = (em_keyed){(comb * depth + (uint64_t)z) * EM_STRIP + (uint64_t)(x % EM_STRIP), i};
    }
    int bits = 1;
    while (((uint64_t)em_round_up(grid->nodes[0], EM_STRIP) * length * depth) >> bits)
        bits++;
    em_keyed_sort(*sorted, spare, count, bits);
    return ECHOMOT_OK;
}

static int allocate(em_top_nodes *nodes, const em_stage *s, size_t count)
{
    const size_t places =
        (size_t)em_divide_up(nodes->grid->nodes[0], EM_STRIP) * (size_t)nodes->grid->nodes[1];
    TRY(EM_ALLOC(s->pool, nodes->of_cell, (s->end - s->first) * s->nodes));
    TRY(EM_ALLOC(s->pool, nodes->combs, (places < count ? places : count) + 1));
    return EM_ALLOC(s->pool, nodes->on_comb, count);
}

static void number_nodes(em_top_nodes *nodes, const em_stage *s, const em_keyed *sorted, size_t count,
                         em_local *on_rank)
{
    const uint64_t length = (uint64_t)nodes->grid->nodes[1], depth = (uint64_t)nodes->grid->nodes[2];
    size_t listed = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t key = sorted[i].key, comb = key / EM_STRIP / depth;
        const em_global cell = sorted[i].item / s->nodes;
        const int rank = em_lower_bound(s->partition->cell_start[1], s->partition->ranks + 1, cell + 1) - 1;
        if (i == 0 || comb != sorted[i - 1].key / EM_STRIP / depth)
            nodes->combs[nodes->comb_count++] =
                (em_comb){(int32_t)(comb / length), (int32_t)(comb % length), listed};
        if (i == 0 || key != sorted[i - 1].key || rank != nodes->on_comb[listed - 1].rank)
            nodes->on_comb[listed++] = (em_comb_node){
                rank, on_rank[rank]++, (int32_t)(key / EM_STRIP % depth), (int32_t)(key % EM_STRIP)};
        nodes->block = em_max(nodes->block, em_round_up(on_rank[rank], EM_NODE_CHUNK));
        if (cell >= s->first && cell < s->end) {
            nodes->of_cell[sorted[i].item - s->first * s->nodes] = on_rank[rank] - 1;
            nodes->count = on_rank[rank];
        }
    }
    nodes->combs[nodes->comb_count].start = listed;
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

#include "mesh/edges.h"

#include <string.h>

static em_global side_end(const em_soup *soup, em_global side, bool upper)
{
    const em_global tail = em_side_tail(soup, side), head = em_side_head(soup, side);
    return upper ? em_max(tail, head) : em_min(tail, head);
}

/* A stable counting sort by the lower or the upper of each side's two vertices. */
static void sort_sides(const em_soup *soup, bool upper, const em_global *sides, em_global *next,
                       em_global *sorted)
{
    const em_global count = 3 * soup->triangle_count;
    memset(next, 0, ((size_t)soup->vertex_count + 1) * sizeof *next);
    for (em_global side = 0; side < count; side++)
        next[side_end(soup, side, upper) + 1]++;
    for (em_global v = 0; v < soup->vertex_count; v++)
        next[v + 1] += next[v];
    for (em_global i = 0; i < count; i++)
        sorted[next[side_end(soup, sides[i], upper)]++] = sides[i];
}

int em_edges_find(const em_soup *soup, em_pool *pool, em_edges *edges)
{
    const em_global count = 3 * soup->triangle_count;
    em_global *next;
    TRY(EM_ALLOC(pool, edges->start, count + 1));
    TRY(EM_ALLOC(pool, edges->sides, count));
    TRY(EM_ALLOC(pool, edges->edge_of, count));
    TRY(EM_ALLOC(pool, next, soup->vertex_count + 1));
    for (em_global side = 0; side < count; side++)
        edges->sides[side] = side;
    sort_sides(soup, true, edges->sides, next, edges->edge_of);
    sort_sides(soup, false, edges->edge_of, next, edges->sides);
    em_pool_release(pool, next);

    edges->count = 0;
    em_global last_lower = -1, last_upper = -1;
    for (em_global i = 0; i < count; i++) {
        const em_global side = edges->sides[i];
        const em_global lower = side_end(soup, side, false), upper = side_end(soup, side, true);
        if (lower != last_lower || upper != last_upper)
            edges->start[edges->count++] = i;
        edges->edge_of[side] = edges->count - 1;
        last_lower = lower;
        last_upper = upper;
    }
    edges->start[edges->count] = count;
    return ECHOMOT_OK;
}

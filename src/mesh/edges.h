/* Which triangles meet at each edge. Side 3 t + k runs from corner k + 1 of triangle t to corner k + 2. */
#ifndef EM_EDGES_H
#define EM_EDGES_H

#include "mesh/soup.h"

typedef struct {
    em_global count;
    em_global *start;   /* [count + 1]: edge e has sides[start[e]] to sides[start[e + 1] - 1] */
    em_global *sides;   /* by edge, ascending within each */
    em_global *edge_of; /* by side */
} em_edges;

/** Takes linear time. The arrays come from `pool`. */
int em_edges_find(const em_soup *soup, em_pool *pool, em_edges *edges);

static inline em_global em_edge_degree(const em_edges *edges, em_global edge)
{
    return edges->start[edge + 1] - edges->start[edge];
}

/** The side of the same triangle, `steps` further on. */
static inline em_global em_side_after(em_global side, int steps)
{
    return side - side % 3 + (side + steps) % 3;
}

static inline em_global em_side_tail(const em_soup *soup, em_global side)
{
    return soup->triangles[side / 3][(side + 1) % 3];
}

static inline em_global em_side_head(const em_soup *soup, em_global side)
{
    return soup->triangles[side / 3][(side + 2) % 3];
}

/** The corner opposite the side. */
static inline em_global em_side_apex(const em_soup *soup, em_global side)
{
    return soup->triangles[side / 3][side % 3];
}

static inline double em_side_length(const em_soup *soup, em_global side)
{
    return vec3_distance(soup->vertices[em_side_tail(soup, side)], soup->vertices[em_side_head(soup, side)]);
}

static inline em_global em_longest_side(const em_soup *soup, em_global triangle)
{
    const em_global first = 3 * triangle;
    const double a = em_side_length(soup, first), b = em_side_length(soup, first + 1),
                 c = em_side_length(soup, first + 2);
    return a >= b && a >= c ? first : first + 1 + (c > b);
}

#endif

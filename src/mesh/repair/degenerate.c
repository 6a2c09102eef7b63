/*
 * Degenerate triangles, which have no area. A needle, with two corners in one place, is collapsed. A cap,
 * with three corners in a line, is dropped, and the triangles along that line are split at each other's
 * corners, so that the surface stays in one piece.
 */
#include "mesh/edges.h"
#include "mesh/polygon.h"
#include "mesh/repair/repair.h"
#include "mesh/sets.h"

#include <stdlib.h>

/* Fractions of a triangle's longest side: the height of a flat one, and the shortest side of a needle. */
static const double FLAT = 1e-6, NEEDLE = 1e-5;

/* A vertex on a line of caps, whose number is that of its first cap. */
typedef struct {
    em_global line, vertex;
    double along;
} line_vertex;

typedef struct {
    em_soup *soup;
    const bool *flat; /* by triangle */
    em_edges edges;
    em_global *line_of; /* by edge; -1 if no cap has it */
    line_vertex *on_lines;
    size_t on_line_count;
} cracks;

static em_global mark_flat(const em_soup *soup, bool *flat)
{
    em_global count = 0;
    for (em_global t = 0; t < soup->triangle_count; t++) {
        const double base = em_side_length(soup, em_longest_side(soup, t));
        flat[t] = vec3_norm(em_area_vector(soup->vertices, soup->triangles[t])) <= FLAT * base * base;
        count += flat[t];
    }
    return count;
}

static int collapse_needles(em_soup *soup, em_pool *pool, const bool *flat)
{
    em_global *same;
    TRY(em_sets_create(pool, soup->vertex_count, &same));
    for (em_global side = 0; side < 3 * soup->triangle_count; side++)
        if (flat[side / 3] &&
            em_side_length(soup, side) <= NEEDLE * em_side_length(soup, em_longest_side(soup, side / 3)))
            em_sets_join(same, em_side_tail(soup, side), em_side_head(soup, side));
    em_soup_merge(soup, same);
    return ECHOMOT_OK;
}

static line_vertex line_vertex_at(const em_soup *soup, em_global line, em_global vertex)
{
    const em_global side = em_longest_side(soup, line);
    const vec3 origin = soup->vertices[em_side_tail(soup, side)];
    const vec3 direction = vec3_sub(soup->vertices[em_side_head(soup, side)], origin);
    return (line_vertex){line, vertex, vec3_dot(direction, vec3_sub(soup->vertices[vertex], origin))};
}

static int compare_along_lines(const void *first, const void *second)
{
    const line_vertex *a = first, *b = second;
    if (a->line != b->line)
        return a->line < b->line ? -1 : 1;
    if (a->along != b->along)
        return a->along < b->along ? -1 : 1;
    return (a->vertex > b->vertex) - (a->vertex < b->vertex);
}

static bool is_cap(const cracks *c, em_global t)
{
    const em_global *corners = c->soup->triangles[t];
    return c->flat[t] && corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0];
}

/* Caps that share an edge lie on one line. */
static int find_lines(cracks *c, em_pool *pool)
{
    em_global *line;
    TRY(em_edges_find(c->soup, pool, &c->edges));
    TRY(em_sets_create(pool, c->soup->triangle_count, &line));
    TRY(EM_ALLOC(pool, c->line_of, c->edges.count));
    for (em_global e = 0; e < c->edges.count; e++) {
        c->line_of[e] = -1;
        for (em_global i = c->edges.start[e]; i < c->edges.start[e + 1]; i++) {
            const em_global t = c->edges.sides[i] / 3;
            if (is_cap(c, t) && c->line_of[e] >= 0)
                em_sets_join(line, t, c->line_of[e]);
            else if (is_cap(c, t))
                c->line_of[e] = t;
        }
    }
    for (em_global e = 0; e < c->edges.count; e++)
        if (c->line_of[e] >= 0)
            c->line_of[e] = em_sets_find(line, c->line_of[e]);
    return ECHOMOT_OK;
}

/* Lists, in order along each line, the ends of the other triangles' sides on it. */
static int find_line_vertices(cracks *c, em_pool *pool)
{
    size_t count = 0;
    TRY(EM_RESERVE(pool, c->on_lines, 1));
    for (em_global side = 0; side < 3 * c->soup->triangle_count; side++) {
        const em_global line = c->line_of[c->edges.edge_of[side]];
        if (line < 0 || c->flat[side / 3])
            continue;
        TRY(EM_RESERVE(pool, c->on_lines, count + 2));
        c->on_lines[count++] = line_vertex_at(c->soup, line, em_side_tail(c->soup, side));
        c->on_lines[count++] = line_vertex_at(c->soup, line, em_side_head(c->soup, side));
    }
    qsort(c->on_lines, count, sizeof(line_vertex), compare_along_lines);
    for (size_t i = 0; i < count; i++)
        if (i == 0 || compare_along_lines(&c->on_lines[i], &c->on_lines[c->on_line_count - 1]) != 0)
            c->on_lines[c->on_line_count++] = c->on_lines[i];
    return ECHOMOT_OK;
}

/* Adds the side's tail and the line's vertices between its ends to the polygon. */
static int trace_side(const cracks *c, em_global side, em_polygon *polygon)
{
    const em_global line = c->line_of[c->edges.edge_of[side]];
    TRY(em_polygon_add(polygon, em_side_tail(c->soup, side)));
    if (line < 0)
        return ECHOMOT_OK;
    const line_vertex tail = line_vertex_at(c->soup, line, em_side_tail(c->soup, side));
    const line_vertex head = line_vertex_at(c->soup, line, em_side_head(c->soup, side));
    const line_vertex *from =
        bsearch(&tail, c->on_lines, c->on_line_count, sizeof(line_vertex), compare_along_lines);
    const line_vertex *to =
        bsearch(&head, c->on_lines, c->on_line_count, sizeof(line_vertex), compare_along_lines);
    if (!from || !to || labs(to - from) > EM_MESH_MAX_CORNERS)
        return ECHOMOT_OK;
    for (const int step = from < to ? 1 : -1; (from += step) != to;)
        TRY(em_polygon_add(polygon, from->vertex));
    return ECHOMOT_OK;
}

/* Appends the other triangles, split at the lines' vertices, after the present ones. */
static int append_mended(cracks *c, em_pool *pool)
{
    em_polygon polygon = {.pool = pool};
    TRY(find_lines(c, pool));
    TRY(find_line_vertices(c, pool));
    for (em_global t = 0, count = c->soup->triangle_count; t < count; t++) {
        if (c->flat[t])
            continue;
        for (int corner = 0; corner < 3; corner++)
            TRY(trace_side(c, 3 * t + (corner + 2) % 3, &polygon));
        const em_global first = c->soup->triangle_count;
        TRY(em_polygon_split(&polygon, c->soup));
        TRY(em_soup_label(c->soup, first, em_soup_label_of(c->soup, t)));
    }
    return ECHOMOT_OK;
}

int em_soup_drop_flat(em_soup *soup, em_pool *pool, bool mend, em_global *dropped)
{
    const em_global count = soup->triangle_count;
    bool *flat;
    TRY(EM_ALLOC(pool, flat, count));
    *dropped = mark_flat(soup, flat);
    if (*dropped == 0)
        return ECHOMOT_OK;
    if (mend) {
        TRY(collapse_needles(soup, pool, flat));
        *dropped = mark_flat(soup, flat);
        TRY(append_mended(&(cracks){.soup = soup, .flat = flat}, pool));
        em_log_change("closed the cracks of flat triangles by adding",
                      soup->triangle_count - 2 * count + *dropped, "triangle", "triangles");
    }
    em_global kept = 0;
    for (em_global t = mend ? count : 0; t < soup->triangle_count; t++)
        if (mend || !flat[t])
            em_soup_move_triangle(soup, t, kept++);
    soup->triangle_count = kept;
    return ECHOMOT_OK;
}

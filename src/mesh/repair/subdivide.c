/* Uniform subdivision, which keeps a mesh's angles and its grading. */
#include "mesh/edges.h"
#include "mesh/repair/repair.h"

typedef struct {
    em_soup *soup;
    em_soup coarse; /* the triangles and labels from before */
    em_edges edges;
    int parts;
    em_global on_edges; /* the first new vertex. Each edge has parts - 1, from its lower end on */
    em_global inner;    /* the first vertex inside the present triangle */
} subdivision;

static int add_edge_vertices(subdivision *s)
{
    s->on_edges = s->soup->vertex_count;
    for (em_global e = 0; e < s->edges.count; e++) {
        const em_global side = s->edges.sides[s->edges.start[e]];
        const em_global tail = em_side_tail(s->soup, side), head = em_side_head(s->soup, side);
        const vec3 from = s->soup->vertices[em_min(tail, head)];
        const vec3 span = vec3_sub(s->soup->vertices[em_max(tail, head)], from);
        for (int i = 1; i < s->parts; i++)
            TRY(em_soup_add_vertex(s->soup, vec3_add_scaled(from, (double)i / s->parts, span)));
    }
    return ECHOMOT_OK;
}

/* The vertex of triangle t that lies i parts towards its corner 1, and j towards its corner 2. */
static em_global vertex_at(const subdivision *s, em_global t, int i, int j)
{
    const int n = s->parts, weight[3] = {n - i - j, i, j};
    for (int k = 0; k < 3; k++)
        if (weight[k] == n)
            return s->coarse.triangles[t][k];
    for (int k = 0; k < 3; k++)
        if (weight[k] == 0) {
            const bool rising = em_side_tail(&s->coarse, 3 * t + k) < em_side_head(&s->coarse, 3 * t + k);
            return s->on_edges + s->edges.edge_of[3 * t + k] * (n - 1) + weight[(k + 1 + rising) % 3] - 1;
        }
    return s->inner + (i - 1) * (2 * n - 2 - i) / 2 + j - 1;
}

static int add_parts(subdivision *s, em_global t)
{
    em_soup *soup = s->soup;
    const em_global *c = s->coarse.triangles[t], first = soup->triangle_count;
    const int n = s->parts;
    const vec3 origin = soup->vertices[c[0]];
    const vec3 u = vec3_sub(soup->vertices[c[1]], origin), v = vec3_sub(soup->vertices[c[2]], origin);
    s->inner = soup->vertex_count;
    for (int i = 1; i < n; i++)
        for (int j = 1; i + j < n; j++)
            TRY(em_soup_add_vertex(
                soup, vec3_add_scaled(vec3_add_scaled(origin, (double)i / n, u), (double)j / n, v)));
    for (int i = 0; i < n; i++)
        for (int j = 0; i + j < n; j++) {
            const em_global a = vertex_at(s, t, i + 1, j), b = vertex_at(s, t, i, j + 1);
            TRY(em_soup_add_triangle(soup, vertex_at(s, t, i, j), a, b));
            if (i + j + 1 < n)
                TRY(em_soup_add_triangle(soup, a, vertex_at(s, t, i + 1, j + 1), b));
        }
    return em_soup_label(soup, first, em_soup_label_of(&s->coarse, t));
}

int em_soup_subdivide(em_soup *soup, em_pool *pool, int parts, em_global **origin)
{
    subdivision s = {.soup = soup, .coarse = *soup, .parts = parts};
    TRY(em_edges_find(soup, pool, &s.edges));
    TRY(add_edge_vertices(&s));
    soup->triangle_count = 0;
    soup->triangles = NULL;
    soup->regions.label = NULL;
    for (em_global t = 0; t < s.coarse.triangle_count; t++)
        TRY(add_parts(&s, t));
    const em_global *before = *origin;
    TRY(EM_ALLOC(pool, *origin, soup->triangle_count));
    for (em_global t = 0; t < soup->triangle_count; t++)
        (*origin)[t] = before[t / (parts * parts)];
    return ECHOMOT_OK;
}

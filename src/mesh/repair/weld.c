/* Joining triangles that meet without sharing their vertices. */
#include "base/log.h"
#include "mesh/edges.h"
#include "mesh/lookup.h"
#include "mesh/repair/repair.h"
#include "mesh/sets.h"

/* A vertex's tolerance is the lesser of these fractions of the mesh's diagonal and its longest edge. */
static const double OF_DIAGONAL = 1e-5, OF_EDGE = 1e-2;

typedef struct {
    em_global count;   /* of boundary edges */
    bool *on_boundary; /* by vertex: on an edge that has one triangle */
    double *tolerance; /* by vertex; 0 if unused */
} boundary;

static int find_boundary(const em_soup *soup, em_pool *pool, boundary *r)
{
    em_edges edges;
    TRY(em_edges_find(soup, pool, &edges));
    TRY(EM_ALLOC(pool, r->on_boundary, soup->vertex_count));
    TRY(EM_ALLOC(pool, r->tolerance, soup->vertex_count));
    r->count = 0;
    for (em_global e = 0; e < edges.count; e++)
        r->count += em_edge_degree(&edges, e) == 1;
    if (r->count == 0)
        return ECHOMOT_OK;
    const em_box box = em_soup_box(soup);
    const double farthest = OF_DIAGONAL * vec3_distance(box.low, box.high);
    for (em_global e = 0; e < edges.count; e++) {
        const em_global side = edges.sides[edges.start[e]];
        const em_global ends[2] = {em_side_tail(soup, side), em_side_head(soup, side)};
        const double tolerance = fmin(farthest, OF_EDGE * em_side_length(soup, side));
        for (int k = 0; k < 2; k++) {
            r->on_boundary[ends[k]] |= em_edge_degree(&edges, e) == 1;
            r->tolerance[ends[k]] = fmax(r->tolerance[ends[k]], tolerance);
        }
    }
    return ECHOMOT_OK;
}

int em_soup_weld_equal(em_soup *soup, em_pool *pool)
{
    em_lookup places;
    em_global *first, welded = 0;
    TRY(em_lookup_create(pool, soup->vertices, sizeof(vec3), (size_t)soup->vertex_count, &places));
    TRY(EM_ALLOC(pool, first, soup->vertex_count));
    for (em_global v = 0; v < soup->vertex_count; v++) {
        soup->vertices[v] = vec3_add(soup->vertices[v], vec3_of(0, 0, 0)); /* -0 becomes 0 */
        first[v] = em_lookup_add(&places, v);
        welded += first[v] != v;
    }
    em_log_change("welded", welded, "repeated vertex", "repeated vertices");
    em_soup_merge(soup, first);
    return ECHOMOT_OK;
}

/* Only vertices on a boundary search for others, so the two walls of a thin closed body stay apart. */
static int weld_boundary(em_soup *soup, em_pool *pool, const boundary *r)
{
    em_box_tree tree = {0};
    em_global *same, welded = 0;
    bool *settled; /* by vertex: need not search, since a very close vertex already has */
    TRY(em_sets_create(pool, soup->vertex_count, &same));
    TRY(EM_ALLOC(pool, settled, soup->vertex_count));
    for (em_global v = 0; v < soup->vertex_count; v++)
        if (r->tolerance[v] > 0)
            TRY(em_box_tree_add(pool, &tree, em_box_around(soup->vertices[v], 0), v));
    TRY(em_box_tree_build(pool, &tree));
    double widest = 0;
    for (em_global i = 0; i < tree.count; i++) {
        const em_global v = tree.items[i].id;
        if (!r->on_boundary[v] || settled[v])
            continue;
        em_box_search search;
        em_box_search_start(&search, &tree, em_box_around(soup->vertices[v], r->tolerance[v]));
        for (em_global w; (w = em_box_search_next(&search)) >= 0;) {
            const double gap = vec3_distance(soup->vertices[v], soup->vertices[w]);
            if (gap > fmin(r->tolerance[v], r->tolerance[w]) || !em_sets_join(same, v, w))
                continue;
            settled[w] |= gap < r->tolerance[v] / 4;
            widest = fmax(widest, gap);
            welded++;
        }
    }
    if (welded > 0)
        em_log("mesh: welded %d %s across gaps of up to %.2g m", welded, welded == 1 ? "vertex" : "vertices",
               widest);
    em_soup_merge(soup, same);
    return ECHOMOT_OK;
}

int em_soup_weld_near(em_soup *soup, em_pool *pool)
{
    boundary r;
    TRY(find_boundary(soup, pool, &r));
    return r.count > 0 ? weld_boundary(soup, pool, &r) : ECHOMOT_OK;
}

/* Whether the vertex lies on the triangle, within `tolerance`, without being one of its corners. */
static bool touches(const em_soup *soup, em_global t, em_global v, double tolerance)
{
    const vec3 normal = vec3_unit(em_area_vector(soup->vertices, soup->triangles[t]));
    for (em_global side = 3 * t; side < 3 * t + 3; side++) {
        const vec3 tail = soup->vertices[em_side_tail(soup, side)],
                   offset = vec3_sub(soup->vertices[v], tail);
        const vec3 inward =
            vec3_unit(vec3_cross(normal, vec3_sub(soup->vertices[em_side_head(soup, side)], tail)));
        if (em_side_apex(soup, side) == v || fabs(vec3_dot(offset, normal)) > tolerance ||
            vec3_dot(offset, inward) < -tolerance)
            return false;
    }
    return true;
}

int em_soup_check_seams(em_soup *soup, em_pool *pool)
{
    enum { MAX_TESTS = 64 }; /* for each triangle, which bounds the work on fans of slivers */
    boundary r;
    em_box_tree tree = {0};
    TRY(find_boundary(soup, pool, &r));
    for (em_global v = 0; v < soup->vertex_count && r.count > 0; v++)
        if (r.on_boundary[v])
            TRY(em_box_tree_add(pool, &tree, em_box_around(soup->vertices[v], r.tolerance[v] / 10), v));
    TRY(em_box_tree_build(pool, &tree));
    for (em_global t = 0; t < soup->triangle_count && r.count > 0; t++) {
        em_box_search search;
        em_box_search_start(&search, &tree, em_soup_triangle_box(soup, t));
        for (em_global v, tests = 0; tests < MAX_TESTS && (v = em_box_search_next(&search)) >= 0; tests++)
            if (touches(soup, t, v, r.tolerance[v] / 10)) {
                const vec3 p = soup->vertices[v];
                em_warn(
                    "mesh: surfaces touch without sharing their edges, for one at (%g, %g, %g); no current "
                    "crosses such a seam",
                    p.x, p.y, p.z);
                return ECHOMOT_OK;
            }
    }
    return ECHOMOT_OK;
}

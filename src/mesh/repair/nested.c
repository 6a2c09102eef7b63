/* Components inside other components' solids, found by counting the walls that a ray along x passes. */
#include "base/log.h"
#include "mesh/repair/repair.h"

typedef struct {
    em_box box; /* of its solid */
    em_global triangles, inside;
} body;

typedef struct {
    const em_soup *soup;
    const em_global *component;
    body *bodies; /* by component */
    em_box_tree solids, walls;
} scene;

/*
 * As seen along x, how the edge from a to b crosses the half-line from p along y: 1, -1 or 0. Both triangles
 * of an edge do the same arithmetic, so no ray slips between them.
 */
static int edge_crossing(vec3 a, vec3 b, vec3 p)
{
    const int upward = (b.z > p.z) - (a.z > p.z);
    const vec3 low = upward > 0 ? a : b, high = upward > 0 ? b : a;
    return (low.y - p.y) * (high.z - p.z) > (high.y - p.y) * (low.z - p.z) ? upward : 0;
}

/* 1 if the ray from p leaves a solid through this triangle, -1 if it enters one, and 0 if it misses. */
static int wall_crossing(const em_soup *soup, em_global t, vec3 p)
{
    const em_global *corners = soup->triangles[t];
    int winding = 0;
    for (int k = 0; k < 3; k++)
        winding += edge_crossing(soup->vertices[corners[k]], soup->vertices[corners[(k + 1) % 3]], p);
    const double ahead =
        vec3_dot(em_area_vector(soup->vertices, corners), vec3_sub(soup->vertices[corners[0]], p));
    return winding * ahead > 0 ? winding : 0;
}

static int build_walls(scene *s, em_pool *pool)
{
    for (em_global t = 0; t < s->soup->triangle_count; t++)
        if (s->soup->bounds_solid[t])
            TRY(em_box_tree_add(pool, &s->walls, em_soup_triangle_box(s->soup, t), t));
    return em_box_tree_build(pool, &s->walls);
}

/*
 * Only the solids whose boxes hold the triangle's centre can matter, and the ray ends when it has left them.
 */
static int test_triangle(scene *s, em_pool *pool, em_global t)
{
    const em_global own = s->component[t];
    const vec3 centre = em_soup_centre(s->soup, t);
    const em_box point = em_box_around(centre, 0);
    em_box ray = point;
    em_box_search search;
    em_box_search_start(&search, &s->solids, point);
    for (em_global other; (other = em_box_search_next(&search)) >= 0;)
        if (other != own)
            ray.high.x = fmax(ray.high.x, s->bodies[other].box.high.x);
    if (ray.high.x == centre.x)
        return ECHOMOT_OK;
    if (!s->walls.nodes)
        TRY(build_walls(s, pool));
    int depth = 0;
    em_box_search_start(&search, &s->walls, ray);
    for (em_global wall; (wall = em_box_search_next(&search)) >= 0;)
        if (s->component[wall] != own && em_boxes_meet(&s->bodies[s->component[wall]].box, &point))
            depth += wall_crossing(s->soup, wall, centre);
    s->bodies[own].inside += depth > 0;
    return ECHOMOT_OK;
}

static int find_bodies(scene *s, em_pool *pool)
{
    const em_soup *soup = s->soup;
    TRY(EM_ALLOC(pool, s->bodies, soup->triangle_count));
    for (em_global t = 0; t < soup->triangle_count; t++) {
        body *b = &s->bodies[s->component[t]];
        if (b->triangles++ == 0)
            b->box = em_box_empty();
        if (soup->bounds_solid[t])
            em_box_include(&b->box, em_soup_triangle_box(soup, t));
    }
    for (em_global t = 0; t < soup->triangle_count; t++)
        if (s->component[t] == t && s->bodies[t].box.low.x <= s->bodies[t].box.high.x)
            TRY(em_box_tree_add(pool, &s->solids, s->bodies[t].box, t));
    return em_box_tree_build(pool, &s->solids);
}

/* A body that is only partly inside another keeps its own outside. */
int em_soup_find_buried(em_soup *soup, em_pool *pool, const em_global *component, em_global *buried)
{
    scene s = {.soup = soup, .component = component};
    TRY(find_bodies(&s, pool));
    for (em_global t = 0; t < soup->triangle_count; t++)
        TRY(test_triangle(&s, pool, t));
    bool overlap = false;
    *buried = 0;
    for (em_global t = 0; t < soup->triangle_count; t++) {
        const body *b = &s.bodies[component[t]];
        const bool within = b->inside == b->triangles;
        soup->bounds_solid[t] &= !within;
        *buried += within;
        overlap |= b->inside > 0 && !within;
    }
    if (overlap)
        em_warn(
            "mesh: bodies overlap without sharing edges where they meet, so the current there is inexact; "
            "unite them before meshing");
    return ECHOMOT_OK;
}

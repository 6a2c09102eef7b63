/*
 * Nested components. The depth of a point is the number of other components that enclose it, which a ray
 * along x finds. Metal and air alternate: a closed component at an even depth is a body, and one at an odd
 * depth is the wall of a cavity.
 */
#include "mesh/repair/repair.h"

#include <limits.h>

typedef struct {
    em_box box;           /* of its solid */
    int least, most;      /* of the depths of its triangles' centres */
    em_global shallowest; /* a triangle at the least depth */
    em_global parent;     /* the deepest component round that triangle, or -1 */
    int winding;          /* about the start of the current ray */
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
 * The depth of a triangle's centre, and the component round it whose least depth is greatest. Only the solids
 * whose boxes hold the centre can matter, and the ray ends when it has left them.
 */
static int cast_ray(scene *s, em_pool *pool, em_global t, int *depth, em_global *parent)
{
    const em_global own = s->component[t];
    const vec3 centre = em_soup_centre(s->soup, t);
    const em_box point = em_box_around(centre, 0);
    em_box ray = point;
    em_box_search search;
    *depth = 0;
    *parent = -1;
    em_box_search_start(&search, &s->solids, point);
    for (em_global other; (other = em_box_search_next(&search)) >= 0;) {
        s->bodies[other].winding = 0;
        if (other != own)
            ray.high.x = fmax(ray.high.x, s->bodies[other].box.high.x);
    }
    if (ray.high.x == centre.x)
        return ECHOMOT_OK;
    if (!s->walls.nodes)
        TRY(build_walls(s, pool));
    em_box_search_start(&search, &s->walls, ray);
    for (em_global wall; (wall = em_box_search_next(&search)) >= 0;)
        if (s->component[wall] != own && em_boxes_meet(&s->bodies[s->component[wall]].box, &point))
            s->bodies[s->component[wall]].winding += wall_crossing(s->soup, wall, centre);
    em_box_search_start(&search, &s->solids, point);
    for (em_global other; (other = em_box_search_next(&search)) >= 0;)
        if (s->bodies[other].winding > 0) {
            ++*depth;
            if (*parent < 0 || s->bodies[other].least > s->bodies[*parent].least)
                *parent = other;
        }
    return ECHOMOT_OK;
}

static int find_bodies(scene *s, em_pool *pool)
{
    const em_soup *soup = s->soup;
    TRY(EM_ALLOC(pool, s->bodies, soup->triangle_count));
    for (em_global t = 0; t < soup->triangle_count; t++) {
        body *b = &s->bodies[s->component[t]];
        if (s->component[t] == t)
            *b = (body){.box = em_box_empty(), .least = INT_MAX};
        if (soup->bounds_solid[t])
            em_box_include(&b->box, em_soup_triangle_box(soup, t));
    }
    for (em_global t = 0; t < soup->triangle_count; t++)
        if (s->component[t] == t && s->bodies[t].box.low.x <= s->bodies[t].box.high.x)
            TRY(em_box_tree_add(pool, &s->solids, s->bodies[t].box, t));
    return em_box_tree_build(pool, &s->solids);
}

static int find_depths(scene *s, em_pool *pool)
{
    int depth;
    em_global parent;
    for (em_global t = 0; t < s->soup->triangle_count; t++) {
        body *b = &s->bodies[s->component[t]];
        TRY(cast_ray(s, pool, t, &depth, &parent));
        b->shallowest = depth < b->least ? t : b->shallowest;
        b->least = em_min(b->least, depth);
        b->most = em_max(b->most, depth);
    }
    for (em_global t = 0; t < s->soup->triangle_count; t++)
        if (s->component[t] == t)
            TRY(cast_ray(s, pool, s->bodies[t].shallowest, &depth, &s->bodies[t].parent));
    return ECHOMOT_OK;
}

/*
 * Depth tells metal from air only along a chain of components, each within the next. A component that lies in
 * two overlapping bodies at once, or a cavity that another surface cuts, is not part of such a chain.
 */
static bool is_in_chain(const scene *s, const body *b)
{
    for (; b->least > 0; b = &s->bodies[b->parent])
        if (b->parent < 0 || s->bodies[b->parent].least != b->least - 1 ||
            (b->least % 2 && b->most > b->least))
            return false;
    return true;
}

/* A body that is only partly inside another keeps its own outside. */
int em_soup_find_nesting(em_soup *soup, em_pool *pool, const em_global *component, const bool *enclosed,
                         em_topology *topology)
{
    scene s = {.soup = soup, .component = component};
    TRY(find_bodies(&s, pool));
    TRY(find_depths(&s, pool));
    for (em_global t = 0; t < soup->triangle_count; t++) {
        const body *b = &s.bodies[component[t]];
        const bool in_chain = is_in_chain(&s, b), in_metal = b->least % 2;
        soup->bounds_solid[t] &= in_chain;
        topology->on_cavity[t] = soup->bounds_solid[t] && in_metal;
        topology->cavity_triangles += topology->on_cavity[t];
        topology->buried += !in_chain || (!soup->bounds_solid[t] && enclosed[t] != in_metal);
        topology->overlap |= in_chain && b->most > b->least;
    }
    return ECHOMOT_OK;
}

/*
 * Orientation. Face 2 t is the front of triangle t and face 2 t + 1 its back. Faces that look into the same
 * wedge about an edge belong to one shell, the wall of one region of space. By the divergence theorem, a
 * component's outer shell has the greatest signed volume, and those of its cells have negative ones. A
 * triangle bounds a solid if it has the outer shell on one face and a cell on the other. Only junctions need
 * geometry to link faces, so slivers and surfaces that cut themselves do no harm.
 */
#include "base/log.h"
#include "mesh/edges.h"
#include "mesh/repair/repair.h"
#include "mesh/sets.h"

#include <stdlib.h>

static const double EMPTY = 1e-9; /* a cell has no volume if that is less than this times its area^1.5 */

typedef struct {
    double angle;
    em_global side;
} radial_side;

typedef struct {
    em_soup *soup;
    em_pool *pool;
    em_edges edges;
    em_global *shell;             /* by face */
    em_global *component;         /* by triangle */
    em_global *outer;             /* by component: its outer shell */
    double *volume, *area;        /* by shell */
    bool *flip, *seen, *enclosed; /* by triangle */
    em_global *patch;             /* the triangles of the current patch */
    radial_side *radial;          /* the sides of the current edge, by angle */
    em_global one_sided, doubled; /* triangles */
} orientation;

static int compare_angles(const void *first, const void *second)
{
    const radial_side *a = first, *b = second;
    if (a->angle != b->angle)
        return a->angle < b->angle ? -1 : 1;
    return a->side < b->side ? -1 : 1;
}

/* Sorts the sides of an edge anticlockwise about the first one's direction. */
static void sort_about_edge(const em_soup *soup, radial_side *radial, em_global count)
{
    const vec3 tail = soup->vertices[em_side_tail(soup, radial[0].side)];
    const vec3 axis = vec3_unit(vec3_sub(soup->vertices[em_side_head(soup, radial[0].side)], tail));
    const vec3 y = em_area_vector(soup->vertices, soup->triangles[radial[0].side / 3]),
               x = vec3_cross(y, axis);
    for (em_global i = 0; i < count; i++) {
        const vec3 apex = vec3_sub(soup->vertices[em_side_apex(soup, radial[i].side)], tail);
        radial[i].angle = atan2(vec3_dot(apex, y), vec3_dot(apex, x));
    }
    qsort(radial, (size_t)count, sizeof *radial, compare_angles);
}

/* A triangle whose side runs along the axis has its front towards the next triangle about the edge. */
static int link_faces(orientation *l, em_global edge)
{
    const em_global count = em_edge_degree(&l->edges, edge), *sides = &l->edges.sides[l->edges.start[edge]];
    const em_global tail = em_side_tail(l->soup, sides[0]);
    TRY(EM_RESERVE(l->pool, l->radial, count));
    for (em_global i = 0; i < count; i++)
        l->radial[i].side = sides[i];
    if (count > 2)
        sort_about_edge(l->soup, l->radial, count);
    for (em_global i = 0; i < count; i++) {
        const em_global a = l->radial[i].side, b = l->radial[(i + 1) % count].side;
        em_sets_join(l->shell, 2 * (a / 3) + (em_side_tail(l->soup, a) != tail),
                     2 * (b / 3) + (em_side_tail(l->soup, b) == tail));
        em_sets_join(l->component, a / 3, b / 3);
    }
    return ECHOMOT_OK;
}

/* Finds each shell's volume and area, and each component's outer shell. Flattens the disjoint sets. */
static void measure_shells(orientation *l)
{
    const em_soup *soup = l->soup;
    for (em_global t = 0; t < soup->triangle_count; t++) {
        l->component[t] = em_sets_find(l->component, t);
        const vec3 normal = em_area_vector(soup->vertices, soup->triangles[t]);
        const vec3 origin = soup->vertices[soup->triangles[l->component[t]][0]];
        const double volume = vec3_dot(vec3_sub(soup->vertices[soup->triangles[t][0]], origin), normal) / 6;
        for (em_global face = 2 * t; face < 2 * t + 2; face++) {
            l->shell[face] = em_sets_find(l->shell, face);
            l->volume[l->shell[face]] += face % 2 ? -volume : volume;
            l->area[l->shell[face]] += vec3_norm(normal) / 2;
        }
        l->outer[t] = l->shell[2 * (size_t)t];
    }
    for (em_global face = 0; face < 2 * soup->triangle_count; face++) {
        em_global *outer = &l->outer[l->component[face / 2]];
        if (l->volume[l->shell[face]] > l->volume[*outer])
            *outer = l->shell[face];
    }
}

/* A patch is the triangles that manifold edges connect to the seed. Marks those wound against the seed. */
static em_global gather_patch(orientation *l, em_global seed, bool *one_sided)
{
    em_global count = 1;
    l->patch[0] = seed;
    l->seen[seed] = true;
    for (em_global i = 0; i < count; i++)
        for (em_global t = l->patch[i], side = 3 * t; side < 3 * t + 3; side++) {
            const em_global edge = l->edges.edge_of[side], *pair = &l->edges.sides[l->edges.start[edge]];
            if (em_edge_degree(&l->edges, edge) != 2)
                continue;
            const em_global other = pair[pair[0] == side], u = other / 3;
            const bool flip = l->flip[t] != (em_side_tail(l->soup, side) == em_side_tail(l->soup, other));
            if (!l->seen[u]) {
                l->seen[u] = true;
                l->flip[u] = flip;
                l->patch[count++] = u;
            }
            *one_sided |= l->flip[u] != flip;
        }
    return count;
}

/* A patch has the same two shells throughout. Without an outside, it is wound as most of it was. */
static void orient_patch(orientation *l, em_global seed)
{
    bool one_sided = false;
    const em_global count = gather_patch(l, seed, &one_sided), outer = l->outer[l->component[seed]];
    const em_global front = l->shell[2 * (size_t)seed], back = l->shell[2 * seed + 1];
    const em_global cell = front == outer ? back : front;
    const bool between = (front == outer) != (back == outer);
    const bool solid = between && -l->volume[cell] > EMPTY * pow(l->area[cell], 1.5);
    em_global against = 0;
    for (em_global i = 0; i < count; i++)
        against += l->flip[l->patch[i]];
    const bool flip_seed = solid ? back == outer : against > count - against;
    for (em_global i = 0; i < count; i++) {
        l->flip[l->patch[i]] = !one_sided && l->flip[l->patch[i]] != flip_seed;
        l->soup->bounds_solid[l->patch[i]] = solid;
        l->enclosed[l->patch[i]] = front != outer && back != outer;
    }
    l->one_sided += one_sided ? count : 0;
    l->doubled += between && !solid ? count : 0;
}

static int allocate(orientation *l)
{
    const em_global count = l->soup->triangle_count;
    TRY(em_edges_find(l->soup, l->pool, &l->edges));
    TRY(em_sets_create(l->pool, 2 * count, &l->shell));
    TRY(em_sets_create(l->pool, count, &l->component));
    TRY(EM_ALLOC(l->pool, l->outer, count));
    TRY(EM_ALLOC(l->pool, l->volume, 2 * count));
    TRY(EM_ALLOC(l->pool, l->area, 2 * count));
    TRY(EM_ALLOC(l->pool, l->flip, count));
    TRY(EM_ALLOC(l->pool, l->seen, count));
    TRY(EM_ALLOC(l->pool, l->enclosed, count));
    TRY(EM_ALLOC(l->pool, l->patch, count));
    return EM_ALLOC(&l->soup->pool, l->soup->bounds_solid, count);
}

static int orient(orientation *l, em_topology *topology)
{
    em_soup *soup = l->soup;
    TRY(allocate(l));
    for (em_global e = 0; e < l->edges.count; e++)
        TRY(link_faces(l, e));
    measure_shells(l);
    for (em_global t = 0; t < soup->triangle_count; t++)
        if (!l->seen[t])
            orient_patch(l, t);
    for (em_global t = 0; t < soup->triangle_count; t++)
        if (l->flip[t])
            em_soup_reverse_triangle(soup, t);
    *topology = (em_topology){.one_sided = l->one_sided, .doubled = l->doubled};
    TRY(EM_ALLOC(&soup->pool, topology->on_cavity, soup->triangle_count));
    TRY(em_soup_find_nesting(soup, l->pool, l->component, l->enclosed, topology));
    em_global turned = 0;
    for (em_global t = 0; t < soup->triangle_count; t++) {
        if (topology->on_cavity[t])
            em_soup_reverse_triangle(soup, t);
        turned += l->flip[t] != topology->on_cavity[t];
    }
    em_log_change("turned", turned, "triangle to face outward, or like its neighbours",
                  "triangles to face outward, or like their neighbours");
    return ECHOMOT_OK;
}

int em_soup_orient(em_soup *soup, em_topology *topology)
{
    em_pool pool = {0};
    const int status = orient(&(orientation){.soup = soup, .pool = &pool}, topology);
    em_pool_free(&pool);
    return status;
}

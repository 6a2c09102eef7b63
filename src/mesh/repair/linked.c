#include "mesh/repair/linked.h"

static const double COPLANAR = 2e-4; /* radians; covers the rounding of coordinates to six digits */
static const double SLACK = 1e-6;    /* keeps rounding from flipping an edge back and forth */

static int push(em_linked_soup *s, em_index_list *list, em_global value)
{
    TRY(EM_RESERVE(&s->pool, list->at, list->count + 1));
    list->at[list->count++] = value;
    return ECHOMOT_OK;
}

int em_linked_mark_changed(em_linked_soup *linked, em_global triangle)
{
    if (linked->listed[triangle])
        return ECHOMOT_OK;
    linked->listed[triangle] = true;
    return push(linked, &linked->changed, triangle);
}

static int touch(em_linked_soup *s, em_global triangle)
{
    for (int k = 0; k < 3; k++)
        TRY(push(s, &s->to_check, 3 * triangle + k));
    return em_linked_mark_changed(s, triangle);
}

static bool is_flat(const em_soup *soup, em_global a, em_global b)
{
    const vec3 first = vec3_unit(em_area_vector(soup->vertices, soup->triangles[a / 3]));
    const vec3 second = vec3_unit(em_area_vector(soup->vertices, soup->triangles[b / 3]));
    return em_side_tail(soup, a) == em_side_head(soup, b) && vec3_distance(first, second) < COPLANAR &&
           em_soup_label_of(soup, a / 3) == em_soup_label_of(soup, b / 3);
}

int em_linked_create(em_soup *soup, em_linked_soup *linked)
{
    em_edges edges;
    *linked = (em_linked_soup){.soup = soup, .max_flipped = INFINITY};
    TRY(em_edges_find(soup, &linked->pool, &edges));
    TRY(EM_ALLOC(&linked->pool, linked->links, 3 * soup->triangle_count));
    TRY(EM_ALLOC(&linked->pool, linked->listed, soup->triangle_count));
    TRY(EM_ALLOC(&linked->pool, linked->origin, soup->triangle_count));
    for (em_global t = 0; t < soup->triangle_count; t++)
        linked->origin[t] = t;
    for (em_global e = 0; e < edges.count; e++) {
        const em_global count = em_edge_degree(&edges, e), *sides = &edges.sides[edges.start[e]];
        const em_edge_kind kind =
            count == 2 && is_flat(soup, sides[0], sides[1]) ? EM_EDGE_FLAT : EM_EDGE_CREASE;
        for (em_global i = 0; i < count; i++)
            linked->links[sides[i]] = (em_side_link){sides[(i + 1) % count], kind};
    }
    return ECHOMOT_OK;
}

/* Side `to` takes the place of `from` in its ring. */
static void move_side(em_linked_soup *s, em_global from, em_global to)
{
    em_global before = from;
    while (s->links[before].next != from)
        before = s->links[before].next;
    s->links[before].next = to;
    s->links[to] = s->links[from];
}

static void pair_sides(em_linked_soup *s, em_global a, em_global b)
{
    s->links[a] = (em_side_link){b, EM_EDGE_FLAT};
    s->links[b] = (em_side_link){a, EM_EDGE_FLAT};
}

static void set_apex(em_linked_soup *s, em_global side, em_global vertex)
{
    s->soup->triangles[side / 3][side % 3] = vertex;
}

/* Appends a copy of a triangle, without links. */
static int copy_triangle(em_linked_soup *s, em_global t, em_global *copy)
{
    em_soup *soup = s->soup;
    *copy = soup->triangle_count;
    TRY(em_soup_add_triangle(soup, soup->triangles[t][0], soup->triangles[t][1], soup->triangles[t][2]));
    TRY(EM_RESERVE(&s->pool, s->origin, soup->triangle_count));
    TRY(EM_RESERVE(&s->pool, s->links, 3 * soup->triangle_count));
    TRY(EM_RESERVE(&s->pool, s->listed, soup->triangle_count));
    TRY(em_soup_label(soup, *copy, em_soup_label_of(soup, t)));
    s->origin[*copy] = s->origin[t];
    TRY(touch(s, t));
    return touch(s, *copy);
}

/* Delaunay's test: the angles opposite the edge ab, at c and d, add up to more than pi. */
static bool needs_flip(const em_linked_soup *s, em_global side)
{
    const em_soup *soup = s->soup;
    if (s->links[side].kind != EM_EDGE_FLAT)
        return false;
    const vec3 a = soup->vertices[em_side_tail(soup, side)], b = soup->vertices[em_side_head(soup, side)];
    const vec3 c = soup->vertices[em_side_apex(soup, side)],
               d = soup->vertices[em_side_apex(soup, s->links[side].next)];
    const vec3 ca = vec3_sub(a, c), cb = vec3_sub(b, c), da = vec3_sub(a, d), db = vec3_sub(b, d);
    const vec3 at_c = vec3_cross(ca, cb), at_d = vec3_cross(db, da);
    const double sine = vec3_norm(at_c) * vec3_dot(da, db) + vec3_dot(ca, cb) * vec3_norm(at_d);
    if (!(sine < 0) || sine * sine <= SLACK * SLACK * vec3_dot(ca, ca) * vec3_dot(cb, cb) * vec3_dot(da, da) *
                                          vec3_dot(db, db))
        return false;
    /* Both new triangles must keep the old ones' plane, which fails where the two are barely convex. */
    const vec3 cd = vec3_sub(d, c), normal = vec3_unit(vec3_add(at_c, at_d));
    const vec3 left = vec3_cross(ca, cd), right = vec3_cross(cd, cb);
    return vec3_dot(left, normal) > (1 - SLACK) * vec3_norm(left) &&
           vec3_dot(right, normal) > (1 - SLACK) * vec3_norm(right) &&
           vec3_norm(cd) <= fmax(s->max_flipped, vec3_distance(a, b));
}

/* Triangles cab and dba become cad and dbc. */
static int restore_delaunay(em_linked_soup *s)
{
    while (s->to_check.count > 0) {
        const em_global side = s->to_check.at[--s->to_check.count], twin = s->links[side].next;
        if (!needs_flip(s, side))
            continue;
        set_apex(s, em_side_after(side, 2), em_side_apex(s->soup, twin));
        set_apex(s, em_side_after(twin, 2), em_side_apex(s->soup, side));
        move_side(s, em_side_after(twin, 1), side);
        move_side(s, em_side_after(side, 1), twin);
        pair_sides(s, em_side_after(side, 1), em_side_after(twin, 1));
        TRY(touch(s, side / 3));
        TRY(touch(s, twin / 3));
    }
    return ECHOMOT_OK;
}

int em_linked_flip(em_linked_soup *linked, em_global side)
{
    TRY(push(linked, &linked->to_check, side));
    return restore_delaunay(linked);
}

/* Adds a side to the ring that `*ring` is in, or starts one if that is -1. */
static void join_ring(em_linked_soup *s, em_global *ring, em_global side, em_edge_kind kind)
{
    if (*ring < 0)
        *ring = s->links[side].next = side;
    s->links[side] = (em_side_link){s->links[*ring].next, kind};
    s->links[*ring].next = side;
}

/* Each triangle on the edge keeps the half at its side's tail, and its copy takes the half at the head. */
int em_linked_split_edge(em_linked_soup *linked, em_global side, double fraction)
{
    em_soup *soup = linked->soup;
    const em_global tail = em_side_tail(soup, side), middle = soup->vertex_count;
    const vec3 span = vec3_sub(soup->vertices[em_side_head(soup, side)], soup->vertices[tail]);
    TRY(em_soup_add_vertex(soup, vec3_add_scaled(soup->vertices[tail], fraction, span)));
    em_global rings[2] = {-1, -1}, old = side;
    do {
        const em_side_link link = linked->links[old];
        const bool reversed = em_side_tail(soup, old) != tail;
        em_global copy;
        TRY(copy_triangle(linked, old / 3, &copy));
        const em_global added = 3 * copy + old % 3;
        set_apex(linked, em_side_after(old, 2), middle);
        set_apex(linked, em_side_after(added, 1), middle);
        move_side(linked, em_side_after(old, 1), em_side_after(added, 1));
        pair_sides(linked, em_side_after(old, 1), em_side_after(added, 2));
        join_ring(linked, &rings[reversed], old, link.kind);
        join_ring(linked, &rings[!reversed], added, link.kind);
        old = link.next;
    } while (old != side);
    return restore_delaunay(linked);
}

/* Part k has the new vertex for its corner k, and keeps the old side k. */
int em_linked_split_triangle(em_linked_soup *linked, em_global triangle, vec3 point)
{
    em_global parts[3] = {triangle};
    TRY(em_soup_add_vertex(linked->soup, point));
    for (int k = 1; k < 3; k++) {
        TRY(copy_triangle(linked, triangle, &parts[k]));
        move_side(linked, 3 * triangle + k, 3 * parts[k] + k);
    }
    for (int k = 0; k < 3; k++) {
        set_apex(linked, 3 * parts[k] + k, linked->soup->vertex_count - 1);
        pair_sides(linked, 3 * parts[k] + (k + 1) % 3, 3 * parts[(k + 1) % 3] + k);
    }
    return restore_delaunay(linked);
}

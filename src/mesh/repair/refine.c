/*
 * Refinement to a longest edge h, without changing the shape. Creases are cut into equal parts. Each flat
 * region between them gets the points of a triangular lattice, and is kept Delaunay. The long edges that
 * remain along its outline are bisected. Bisection alone would keep a CAD file's slivers, and make far more
 * triangles.
 *
 * A second-order triangle is a flat region by itself. It is refined to h over its stretch (curved.h), so that
 * its edges are within h once its new vertices have been moved onto the curved surface.
 */
#include "base/log.h"
#include "mesh/repair/curved.h"
#include "mesh/repair/linked.h"
#include "mesh/repair/repair.h"
#include "mesh/sets.h"

/* Lengths as fractions of h. */
static const double LATTICE = 0.995;  /* the lattice's spacing */
static const double ALIGNED = 0.8;    /* it adopts the spacing of a crease's parts if that is above this */
static const double CLEARANCE = 0.42; /* between a lattice point and any crease or other vertex */
static const double BOUNDARY = 0.5;   /* the edges along a boundary, where the current is singular */

static const double MAX_REFINED = 5e7; /* triangles */

/* A flat region's triangular lattice. Its rows are parallel to the region's longest crease. */
typedef struct {
    double length; /* of that crease */
    vec3 origin, along, across;
} lattice;

typedef struct {
    em_linked_soup linked;
    double h;
    em_curvature curvature;
    em_global moved;   /* new vertices on curved triangles */
    em_global *region; /* sets of the original triangles */
    lattice *lattices; /* by region */
} refinement;

/* The longest edge that triangle t may have while it is flat. */
static double h_of(const refinement *r, em_global t)
{
    return r->h / em_curvature_stretch(&r->curvature, r->linked.origin[t]);
}

static bool is_large(const refinement *r, em_global t)
{
    return em_side_length(r->linked.soup, em_longest_side(r->linked.soup, t)) > h_of(r, t);
}

/*
 * The number of equal parts that a crease needs. A piece of k such parts gives k again, so creases can be cut
 * recursively. The margin of 1e-9 keeps that true under rounding, where a length is a multiple of the
 * spacing.
 */
static double parts_of(const refinement *r, em_global side)
{
    const double length = em_side_length(r->linked.soup, side);
    const bool boundary = r->linked.links[side].kind == EM_EDGE_BOUNDARY;
    double h = h_of(r, side / 3);
    for (em_global other = r->linked.links[side].next; other != side; other = r->linked.links[other].next)
        h = fmin(h, h_of(r, other / 3));
    return !boundary && length <= h ? 1 : floor(length / (boundary ? BOUNDARY * h : h) * (1 + 1e-9)) + 1;
}

static int plan_lattices(refinement *r)
{
    em_linked_soup *s = &r->linked;
    const em_soup *soup = s->soup;
    TRY(em_sets_create(&s->pool, soup->triangle_count, &r->region));
    TRY(EM_ALLOC(&s->pool, r->lattices, soup->triangle_count));
    for (em_global side = 0; side < 3 * soup->triangle_count; side++)
        if (s->links[side].kind == EM_EDGE_FLAT)
            em_sets_join(r->region, side / 3, s->links[side].next / 3);
    for (em_global side = 0; side < 3 * soup->triangle_count; side++) {
        lattice *l = &r->lattices[em_sets_find(r->region, side / 3)];
        const double length = em_side_length(soup, side), part = length / parts_of(r, side),
                     leg = LATTICE * h_of(r, side / 3);
        if (s->links[side].kind == EM_EDGE_FLAT || length <= l->length)
            continue;
        const double spacing = part > ALIGNED * h_of(r, side / 3) ? part : leg;
        const vec3 tail = soup->vertices[em_side_tail(soup, side)];
        const vec3 x = vec3_unit(vec3_sub(soup->vertices[em_side_head(soup, side)], tail));
        const vec3 y = vec3_unit(vec3_cross(em_area_vector(soup->vertices, soup->triangles[side / 3]), x));
        *l = (lattice){length, tail, vec3_scale(spacing, x),
                       vec3_scale(sqrt(leg * leg - spacing * spacing / 4), y)};
    }
    return ECHOMOT_OK;
}

/* Moves the point, parallel to the lattice's plane, to the nearest lattice point in the nearest row. */
static vec3 snap(const lattice *l, vec3 point)
{
    const vec3 offset = vec3_sub(point, l->origin);
    const double y = vec3_dot(offset, l->across) / vec3_dot(l->across, l->across);
    const double x = vec3_dot(offset, l->along) / vec3_dot(l->along, l->along) - round(y) / 2;
    return vec3_add_scaled(vec3_add_scaled(point, round(x) - x, l->along), round(y) - y, l->across);
}

/* Halves all creases in rounds. Cutting each from one end would take many more edge flips. */
static int cut_creases(refinement *r)
{
    em_linked_soup *s = &r->linked;
    for (bool again = true; again;) {
        again = false;
        for (em_global side = 0, count = 3 * s->soup->triangle_count; side < count; side++) {
            const double parts = s->links[side].kind == EM_EDGE_FLAT ? 1 : parts_of(r, side);
            if (parts > 1)
                TRY(em_linked_split_edge(s, side, floor(parts / 2) / parts));
            again |= parts > 1;
        }
    }
    return ECHOMOT_OK;
}

/* The distance from the side's line to the point, positive towards the side's triangle. */
static double signed_distance(const em_soup *soup, em_global side, vec3 normal, vec3 point)
{
    const vec3 tail = soup->vertices[em_side_tail(soup, side)],
               span = vec3_sub(soup->vertices[em_side_head(soup, side)], tail);
    return vec3_dot(vec3_cross(span, vec3_sub(point, tail)), normal) / vec3_norm(span);
}

/*
 * Walks over flat edges to the triangle that holds the point, and lays the point on it. -1 if there is none.
 */
static em_global locate(const refinement *r, em_global t, vec3 *point)
{
    enum { MAX_STEPS = 100 };
    const em_soup *soup = r->linked.soup;
    for (int step = 0; step < MAX_STEPS; step++) {
        const vec3 normal = vec3_unit(em_area_vector(soup->vertices, soup->triangles[t]));
        em_global exit = -1;
        for (em_global side = 3 * t; side < 3 * t + 3; side++)
            if (!(signed_distance(soup, side, normal, *point) > -1e-12 * r->h))
                exit = side;
        if (exit < 0) {
            *point = vec3_add_scaled(
                *point, vec3_dot(vec3_sub(soup->vertices[soup->triangles[t][0]], *point), normal), normal);
            return t;
        }
        if (r->linked.links[exit].kind != EM_EDGE_FLAT)
            break;
        t = r->linked.links[exit].next / 3;
    }
    return -1;
}

/* Looks for vertices and creases near the point, in its triangle and over each flat edge that is near. */
static bool is_clear(const refinement *r, em_global holder, vec3 point)
{
    enum { MAX_SIDES = 64 };
    const em_soup *soup = r->linked.soup;
    const double clearance = CLEARANCE * h_of(r, holder);
    em_global sides[MAX_SIDES] = {3 * holder, 3 * holder + 1, 3 * holder + 2};
    for (int i = 0, count = 3; i < count; i++) {
        const vec3 tail = soup->vertices[em_side_tail(soup, sides[i])],
                   span = vec3_sub(soup->vertices[em_side_head(soup, sides[i])], tail);
        const double along = vec3_dot(vec3_sub(point, tail), span) / vec3_dot(span, span);
        if (vec3_distance(point, vec3_add_scaled(tail, fmin(1, fmax(0, along)), span)) >= clearance)
            continue;
        const em_side_link link = r->linked.links[sides[i]];
        if (link.kind != EM_EDGE_FLAT || vec3_distance(point, tail) < clearance || count + 2 > MAX_SIDES)
            return false;
        sides[count++] = em_side_after(link.next, 1);
        sides[count++] = em_side_after(link.next, 2);
    }
    return true;
}

static int add_lattice_point(refinement *r, em_global t)
{
    const lattice *l = &r->lattices[em_sets_find(r->region, r->linked.origin[t])];
    vec3 point = snap(l, em_soup_centre(r->linked.soup, t));
    const em_global holder = l->length > 0 ? locate(r, t, &point) : -1;
    if (holder < 0 || !is_clear(r, holder, point))
        return ECHOMOT_OK;
    return em_linked_split_triangle(&r->linked, holder, point);
}

/* Rivara's longest-edge propagation: bisects only an edge that is the longest of all its triangles. */
static int bisect(refinement *r, em_global t)
{
    em_linked_soup *s = &r->linked;
    em_global side = em_longest_side(s->soup, t);
    for (em_global other = s->links[side].next; other != side; other = s->links[other].next) {
        const em_global longest = em_longest_side(s->soup, other / 3);
        if (em_side_length(s->soup, longest) > em_side_length(s->soup, side))
            other = side = longest;
    }
    TRY(em_linked_split_edge(s, side, 0.5));
    return em_linked_mark_changed(s, t);
}

/* Applies `step` to each large triangle, and again whenever it changes, breadth first. */
static int for_large_triangles(refinement *r, int step(refinement *, em_global))
{
    em_linked_soup *s = &r->linked;
    for (em_global t = 0; t < s->soup->triangle_count; t++)
        TRY(em_linked_mark_changed(s, t));
    while (s->changed.count > 0) {
        const em_index_list round = s->changed;
        s->changed = (em_index_list){0};
        for (size_t i = 0; i < round.count; i++) {
            s->listed[round.at[i]] = false;
            if (is_large(r, round.at[i]))
                TRY(step(r, round.at[i]));
        }
        em_pool_release(&s->pool, round.at);
    }
    return ECHOMOT_OK;
}

static int refine(refinement *r, em_soup *soup)
{
    em_linked_soup *s = &r->linked;
    TRY(em_linked_create(soup, s));
    for (em_global side = 0; side < 3 * soup->triangle_count; side++)
        if (em_is_curved(&r->curvature, side / 3))
            s->links[side].kind = s->links[s->links[side].next].kind = EM_EDGE_CREASE;
    for (em_global side = 0; side < 3 * soup->triangle_count; side++)
        if (em_side_length(soup, side) > r->h)
            TRY(em_linked_flip(s, side));
    for (em_global side = 0; side < 3 * soup->triangle_count; side++)
        if (s->links[side].next == side && em_side_length(soup, side) > r->h)
            s->links[side].kind = EM_EDGE_BOUNDARY;
    TRY(plan_lattices(r));
    TRY(cut_creases(r));
    TRY(for_large_triangles(r, add_lattice_point));
    /* From here on each change shortens the long edges, so bisection comes to an end. */
    s->max_flipped = r->h / r->curvature.most_stretch;
    return for_large_triangles(r, bisect);
}

static int refine_if_needed(refinement *r, em_soup *soup)
{
    const double max_edge = r->h;
    const em_global before = soup->triangle_count;
    double estimate = 0, longest = 0;
    for (em_global t = 0; t < before; t++) {
        const double area = vec3_norm(em_area_vector(soup->vertices, soup->triangles[t])) / 2;
        const double length = em_side_length(soup, em_longest_side(soup, t));
        const double h = max_edge / em_curvature_stretch(&r->curvature, t);
        estimate += (area / (sqrt(3) / 4 * h) + length) / h;
        longest = fmax(longest, length);
    }
    if (longest <= max_edge)
        return ECHOMOT_OK;
    if (estimate > MAX_REFINED)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "max_edge = %g m would make about %.2g triangles, and the limit is %.2g; "
                       "edges are now up to %g m long, so check the mesh's unit",
                       max_edge, estimate, MAX_REFINED, longest);
    const em_box box = em_soup_box(soup);
    if (max_edge < 1e-9 * fmax(vec3_norm(box.low), vec3_norm(box.high)))
        return em_fail(ECHOMOT_ERR_INPUT, "the mesh is too far from the origin for edges of %g m", max_edge);
    TRY(refine(r, soup));
    em_log("mesh: refined %d triangles to %d, for edges of at most %g m", before, soup->triangle_count,
           max_edge);
    return ECHOMOT_OK;
}

static int subdivide(refinement *r, em_soup *soup, int parts)
{
    em_linked_soup *s = &r->linked;
    const em_global before = soup->triangle_count;
    if ((double)parts * parts * before > MAX_REFINED)
        return em_fail(ECHOMOT_ERR_INPUT, "the refinement would make %.2g triangles, and the limit is %.2g",
                       (double)parts * parts * before, MAX_REFINED);
    if (!s->origin) {
        TRY(EM_ALLOC(&s->pool, s->origin, before));
        for (em_global t = 0; t < before; t++)
            s->origin[t] = t;
    }
    TRY(em_soup_subdivide(soup, &s->pool, parts, &s->origin));
    em_log("mesh: cut every edge into %d, which makes %d triangles of %d", parts, soup->triangle_count,
           before);
    return ECHOMOT_OK;
}

/* Gives the new triangles what those that they came from had: the metal behind them, and their curvature. */
static int inherit(refinement *r, em_soup *soup)
{
    em_linked_soup *s = &r->linked;
    const bool *before = soup->bounds_solid;
    TRY(EM_ALLOC(&soup->pool, soup->bounds_solid, soup->triangle_count));
    for (em_global t = 0; t < soup->triangle_count; t++)
        soup->bounds_solid[t] = before[s->origin[t]];
    return em_curvature_apply(&r->curvature, s->origin, &s->pool, soup, &r->moved);
}

static double mean_curved_side(const em_soup *soup, const em_curvature *curvature)
{
    double sum = 0;
    for (em_global side = 0; side < 3 * soup->triangle_count && curvature->count > 0; side++)
        sum += em_is_curved(curvature, side / 3) ? em_side_length(soup, side) : 0;
    return sum / (3.0 * em_max(curvature->count, 1));
}

int em_soup_refine(em_soup *soup, double max_edge, int parts, bool *curved)
{
    em_pool pool = {0};
    refinement r = {.h = max_edge};
    int status = em_curvature_find(soup, &pool, &r.curvature);
    const double side = status == ECHOMOT_OK ? mean_curved_side(soup, &r.curvature) : 0;
    if (status == ECHOMOT_OK && max_edge > 0)
        status = refine_if_needed(&r, soup);
    if (status == ECHOMOT_OK && parts > 1)
        status = subdivide(&r, soup, parts);
    if (status == ECHOMOT_OK && r.linked.origin)
        status = inherit(&r, soup);
    em_pool_free(&r.linked.pool);
    em_pool_free(&pool);
    TRY(status);
    *curved = r.moved > 0;
    if (*curved)
        em_log("mesh: followed the mid-side nodes of %d curved triangles, with %d new vertices",
               r.curvature.count, r.moved);
    else if (r.curvature.count > 0)
        em_warn("mesh: %d triangles are curved, but the solver takes them as flat between their corners; to "
                "follow "
                "their mid-side nodes, set max_edge to %.2g m or less",
                r.curvature.count, 0.7 * side);
    return ECHOMOT_OK;
}

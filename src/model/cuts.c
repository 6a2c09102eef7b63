/*
 * There are two kinds of cut. A plane across the direction parts the triangles by their centroids, and the
 * edges between the two sets make cuts. And the foot of a strip or a wire on another surface, or on the
 * ground, is one.
 */
#include "model/cuts.h"

#include "mesh/sets.h"
#include "mesh/triangle.h"

/* Planes are tried through the position, and through so many vertices near it. */
enum { NEAR_VERTICES = 12 };

/* Crossing a cut must lead along the direction by at least this cosine. */
static const double LEAST_COSINE = 0.3;

/* Of the body's size: centroids nearer than this to a plane lie in it. */
static const double IN_PLANE = 1e-7;

int em_cutter_init(em_cutter *c)
{
    const em_mesh *mesh = c->mesh;
    c->view = (em_soup){.vertex_count = mesh->vertex_count,
                        .triangle_count = mesh->triangle_count,
                        .vertices = mesh->vertices,
                        .triangles = mesh->triangles};
    TRY(EM_ALLOC(&c->pool, c->group, mesh->vertex_count));
    TRY(EM_ALLOC(&c->pool, c->height, mesh->triangle_count));
    return em_edges_find(&c->view, &c->pool, &c->edges);
}

static vec3 tail_of(const em_cutter *c, em_global side)
{
    return c->view.vertices[em_side_tail(&c->view, side)];
}

static vec3 head_of(const em_cutter *c, em_global side)
{
    return c->view.vertices[em_side_head(&c->view, side)];
}

bool em_cutter_is_grounded(const em_cutter *c, em_global side)
{
    return c->mesh->has_ground && tail_of(c, side).z == c->mesh->ground &&
           head_of(c, side).z == c->mesh->ground;
}

static double distance_to(const em_cutter *c, em_global side, vec3 position)
{
    const vec3 along = vec3_sub(head_of(c, side), tail_of(c, side)),
               offset = vec3_sub(position, tail_of(c, side));
    return vec3_norm(
        vec3_add_scaled(offset, -fmin(1, fmax(0, vec3_dot(offset, along) / vec3_dot(along, along))), along));
}

static int add_side(em_cutter *c, em_global side)
{
    TRY(EM_RESERVE(&c->pool, c->trial.sides, c->trial.count + 1));
    c->trial.sides[c->trial.count++] = side;
    return ECHOMOT_OK;
}

/* Measures the trial cut, and keeps it if it is the best so far. */
static void judge(em_cutter *c, vec3 position)
{
    em_cut cut = {c->trial.count, c->trial.sides, c->trial.ahead, .nearest = INFINITY};
    for (const em_global *side = cut.sides; side < cut.sides + cut.count; side++) {
        const vec3 middle = vec3_scale(0.5, vec3_add(tail_of(c, *side), head_of(c, *side)));
        const double length = em_side_length(&c->view, *side);
        cut.length += length;
        cut.centre = vec3_add_scaled(cut.centre, length, middle);
        cut.spread += length * (pow(vec3_distance(middle, position), 2) + length * length / 12);
        cut.nearest = fmin(cut.nearest, distance_to(c, *side, position));
        cut.mesh_size = fmax(cut.mesh_size, em_mesh_triangle(c->mesh, *side / 3).longest);
    }
    cut.centre = vec3_scale(1 / cut.length, cut.centre);
    cut.spread = sqrt(cut.spread / cut.length);
    if (cut.spread < c->best.spread * (1 - 1e-6)) {
        c->trial = c->best;
        c->best = cut;
    }
}

/* A side of the edge that lies behind the plane, if another lies ahead of it; else -1. */
static em_global side_behind(const em_cutter *c, em_global edge, double plane)
{
    em_global behind = -1;
    bool any_ahead = false;
    for (em_global i = c->edges.start[edge]; i < c->edges.start[edge + 1]; i++) {
        const bool ahead = c->height[c->edges.sides[i] / 3] > plane;
        any_ahead |= ahead;
        behind = ahead ? behind : c->edges.sides[i];
    }
    return any_ahead ? behind : -1;
}

/* Joins the vertices of each of a plane's cuts, and gives a side on the one that passes nearest, or -1. */
static em_global group_cuts(em_cutter *c, vec3 position, double plane)
{
    em_global nearest = -1;
    for (em_global v = 0; v < c->view.vertex_count; v++)
        c->group[v] = v;
    for (em_global edge = 0; edge < c->edges.count; edge++) {
        const em_global side = side_behind(c, edge, plane);
        if (side < 0)
            continue;
        em_sets_join(c->group, em_side_tail(&c->view, side), em_side_head(&c->view, side));
        nearest = nearest < 0 || distance_to(c, side, position) < distance_to(c, nearest, position) ? side
                                                                                                    : nearest;
    }
    return nearest;
}

static int try_plane(em_cutter *c, vec3 position, double plane)
{
    const em_global nearest = group_cuts(c, position, plane);
    if (nearest < 0)
        return ECHOMOT_OK;
    const em_global group = em_sets_find(c->group, em_side_tail(&c->view, nearest));
    double rise = 0, run = 0;
    c->trial.count = 0;
    c->trial.ahead = true;
    for (em_global edge = 0; edge < c->edges.count; edge++) {
        const em_global behind = side_behind(c, edge, plane);
        if (behind < 0 || em_sets_find(c->group, em_side_tail(&c->view, behind)) != group)
            continue;
        for (const em_global *side = c->edges.sides + c->edges.start[edge];
             side < c->edges.sides + c->edges.start[edge + 1]; side++)
            if (c->height[*side / 3] > plane) {
                TRY(add_side(c, *side));
                rise += c->height[*side / 3] - c->height[behind / 3];
                run +=
                    vec3_distance(em_soup_centre(&c->view, *side / 3), em_soup_centre(&c->view, behind / 3));
            }
    }
    if (rise > LEAST_COSINE * run)
        judge(c, position);
    return ECHOMOT_OK;
}

static bool is_foot(const em_cutter *c, em_global side)
{
    return em_edge_degree(&c->edges, c->edges.edge_of[side]) > 2 || em_cutter_is_grounded(c, side);
}

/* The cosine between the direction and the way from a side into its triangle. */
static double lean_of(const em_cutter *c, em_global side, vec3 direction)
{
    const vec3 normal = em_area_vector(c->view.vertices, c->view.triangles[side / 3]);
    return vec3_dot(direction, vec3_unit(vec3_cross(normal, vec3_sub(head_of(c, side), tail_of(c, side)))));
}

/* Turns about one end of a side, through its own surface, to the next side of the foot; -1 at a rim. */
static em_global next_on_foot(const em_cutter *c, em_global side, em_global pivot)
{
    for (;;) {
        side = em_side_after(side, em_side_head(&c->view, side) == pivot ? 1 : 2);
        const em_global edge = c->edges.edge_of[side], *sides = c->edges.sides + c->edges.start[edge];
        if (is_foot(c, side))
            return side;
        if (em_edge_degree(&c->edges, edge) == 1)
            return -1;
        side = sides[0] + sides[1] - side;
    }
}

/* The foot ends at a rim, closes on itself, or meets a junction that runs along the direction. */
static int follow_foot(em_cutter *c, em_global first, vec3 direction)
{
    const double sense = c->trial.ahead ? 1 : -1;
    TRY(add_side(c, first));
    for (int way = 0; way < 2; way++) {
        em_global pivot = way ? em_side_tail(&c->view, first) : em_side_head(&c->view, first);
        for (em_global side = next_on_foot(c, first, pivot);
             side >= 0 && sense * lean_of(c, side, direction) > LEAST_COSINE / 2;
             side = next_on_foot(c, side, pivot)) {
            if (side == first)
                return ECHOMOT_OK;
            TRY(add_side(c, side));
            pivot = em_side_tail(&c->view, side) + em_side_head(&c->view, side) - pivot;
        }
    }
    return ECHOMOT_OK;
}

/* Of the sides on the nearest foot's edge, the one that follows the direction best is the strip's. */
static int try_foot(em_cutter *c, vec3 position, vec3 direction)
{
    em_global best = -1;
    double least = INFINITY;
    for (em_global side = 0; side < 3 * c->view.triangle_count; side++) {
        const double lean = is_foot(c, side) ? fabs(lean_of(c, side, direction)) : 0;
        const double distance = lean > LEAST_COSINE ? distance_to(c, side, position) +
                                                          (1 - lean) * 1e-3 * em_side_length(&c->view, side)
                                                    : INFINITY;
        if (distance < least)
            least = distance, best = side;
    }
    if (best < 0)
        return ECHOMOT_OK;
    c->trial.count = 0;
    c->trial.ahead = lean_of(c, best, direction) > 0;
    TRY(follow_foot(c, best, direction));
    judge(c, position);
    return ECHOMOT_OK;
}

static int list_near_vertices(const em_mesh *mesh, vec3 position, vec3 near[NEAR_VERTICES])
{
    int count = 0;
    for (const vec3 *v = mesh->vertices; v < mesh->vertices + mesh->vertex_count; v++) {
        int at = count;
        count += count < NEAR_VERTICES;
        for (; at > 0 && vec3_distance(*v, position) < vec3_distance(near[at - 1], position); at--)
            if (at < NEAR_VERTICES)
                near[at] = near[at - 1];
        if (at < NEAR_VERTICES)
            near[at] = *v;
    }
    return count;
}

int em_cutter_find(em_cutter *c, vec3 position, vec3 direction)
{
    c->best.spread = INFINITY;
    for (em_global t = 0; t < c->view.triangle_count; t++)
        c->height[t] = vec3_dot(direction, vec3_sub(em_soup_centre(&c->view, t), position));
    TRY(try_foot(c, position, direction));
    vec3 through[1 + NEAR_VERTICES] = {position};
    const int count = 1 + list_near_vertices(c->mesh, position, through + 1);
    const double slack = IN_PLANE * vec3_distance(c->mesh->low, c->mesh->high);
    for (int i = 0; i < 2 * count; i++)
        TRY(try_plane(c, position,
                      vec3_dot(direction, vec3_sub(through[i / 2], position)) + (i % 2 ? -slack : slack)));
    return ECHOMOT_OK;
}

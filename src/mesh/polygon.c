/* Ear clipping, best-shaped ear first, as seen along the polygon's mean normal. */
#include "mesh/polygon.h"

#include "mesh/triangle.h"

static const double STRAIGHT = 1e-6;           /* radians: a smaller turn counts as straight */
static const double BLOCKED = -2, REFLEX = -4; /* penalties: the ear holds a corner; it is not convex */

typedef struct em_polygon_corner {
    em_global vertex;
    int previous, next;
    vec3 position;
    bool convex;
    double score; /* of cutting it off */
} corner;

int em_polygon_add(em_polygon *polygon, em_global vertex)
{
    TRY(EM_RESERVE(polygon->pool, polygon->corners, polygon->count + 1));
    polygon->corners[polygon->count++].vertex = vertex;
    return ECHOMOT_OK;
}

/* The sine of the angle at a from b to p. */
static double turn(vec3 normal, vec3 a, vec3 b, vec3 p)
{
    const vec3 u = vec3_sub(b, a), v = vec3_sub(p, a);
    const double lengths = sqrt(vec3_dot(u, u) * vec3_dot(v, v));
    return lengths > 0 ? vec3_dot(normal, vec3_cross(u, v)) / lengths : 0;
}

static bool same_place(vec3 a, vec3 b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static void mark_convex(corner *c, int i, vec3 normal)
{
    c[i].convex = turn(normal, c[i].position, c[c[i].next].position, c[c[i].previous].position) > STRAIGHT;
}

/* Only a corner that is not convex can block an ear. One at the ear's own corners is the slit to a hole. */
static void score_ear(corner *c, int i, vec3 normal)
{
    const vec3 a = c[c[i].previous].position, b = c[i].position, d = c[c[i].next].position;
    c[i].score = em_triangle_quality(a, b, d) + (c[i].convex ? 0 : REFLEX);
    for (int j = c[c[i].next].next; c[i].convex && j != c[i].previous; j = c[j].next) {
        const vec3 p = c[j].position;
        if (!c[j].convex && turn(normal, d, a, p) >= -STRAIGHT && turn(normal, a, b, p) >= -STRAIGHT &&
            turn(normal, b, d, p) >= -STRAIGHT && !same_place(p, a) && !same_place(p, b) &&
            !same_place(p, d)) {
            c[i].score += BLOCKED;
            return;
        }
    }
}

static bool comes_before(vec3 a, vec3 b)
{
    if (a.x != b.x)
        return a.x < b.x;
    return a.y != b.y ? a.y < b.y : a.z < b.z;
}

/*
 * The corner to cut off a convex quadrilateral. A warped one keeps the diagonal from its first corner, as
 * viewers draw it. A flat one takes the better diagonal, or that from its least corner, so copies of a face
 * split alike wherever they start.
 */
static int quadrilateral_ear(const corner *c, vec3 normal)
{
    const double warp = fabs(vec3_dot(normal, vec3_sub(c[1].position, c[0].position)));
    if (warp > STRAIGHT * vec3_distance(c[0].position, c[2].position))
        return 1;
    const double gain = fmin(c[0].score, c[2].score) - fmin(c[1].score, c[3].score);
    if (fabs(gain) > 1e-4)
        return gain > 0 ? 0 : 1;
    int least = 0;
    for (int i = 1; i < 4; i++)
        least = comes_before(c[i].position, c[least].position) ? i : least;
    return 1 - least % 2;
}

static int best_ear(const corner *c, int start)
{
    int best = start;
    for (int i = c[start].next; i != start; i = c[i].next)
        best = c[i].score > c[best].score ? i : best;
    return best;
}

/* Links the corners in a ring without those that repeat their neighbour, and gives how many remain. */
static int link_corners(corner *c, int count, const vec3 *vertices)
{
    int kept = 0;
    for (int i = 0; i < count; i++)
        if (kept == 0 || !same_place(vertices[c[i].vertex], c[kept - 1].position))
            c[kept++] = (corner){.vertex = c[i].vertex, .position = vertices[c[i].vertex]};
    kept -= kept > 1 && same_place(c[0].position, c[kept - 1].position);
    for (int i = 0; i < kept; i++) {
        c[i].previous = (i + kept - 1) % kept;
        c[i].next = (i + 1) % kept;
    }
    return kept;
}

static vec3 mean_normal(const corner *c, int count)
{
    vec3 sum = {0};
    for (int i = 2; i < count; i++)
        sum = vec3_add(sum, vec3_cross(vec3_sub(c[i - 1].position, c[0].position),
                                       vec3_sub(c[i].position, c[0].position)));
    return vec3_norm(sum) > 0 ? vec3_unit(sum) : sum;
}

/* Cuts off corner i, and sets `tangled` if the triangle has an area but was not a valid ear. */
static int cut_ear(corner *c, int i, vec3 normal, em_soup *soup, bool *tangled)
{
    const int a = c[i].previous, b = c[i].next;
    *tangled |=
        c[i].score < 0 && em_triangle_quality(c[a].position, c[i].position, c[b].position) > 10 * STRAIGHT;
    c[a].next = b;
    c[b].previous = a;
    mark_convex(c, a, normal);
    mark_convex(c, b, normal);
    score_ear(c, a, normal);
    score_ear(c, b, normal);
    return em_soup_add_triangle(soup, c[a].vertex, c[i].vertex, c[b].vertex);
}

int em_polygon_split(em_polygon *polygon, em_soup *soup)
{
    corner *c = polygon->corners;
    const int count = polygon->count == 3 ? 3 : link_corners(c, polygon->count, soup->vertices);
    polygon->count = 0;
    if (count <= 3) /* with fewer, a triangle of no area, which repair drops and reports */
        return em_soup_add_triangle(soup, c[0].vertex, c[count > 1].vertex, c[count > 2 ? 2 : 0].vertex);
    const vec3 normal = mean_normal(c, count);
    bool convex = true, tangled = false;
    for (int i = 0; i < count; i++) {
        mark_convex(c, i, normal);
        convex &= c[i].convex;
    }
    for (int i = 0; i < count; i++)
        score_ear(c, i, normal);
    int ear = convex && count == 4 ? quadrilateral_ear(c, normal) : best_ear(c, 0);
    for (int left = count; left >= 3; left--) {
        TRY(cut_ear(c, ear, normal, soup, &tangled));
        ear = best_ear(c, c[ear].next);
    }
    polygon->tangled += tangled;
    return ECHOMOT_OK;
}

#include "mesh/repair/curved.h"

#include "base/log.h"
#include "mesh/edges.h"
#include "mesh/lookup.h"

/* A patch that stretches more than this counts as folded, which bounds the triangles that it can ask for. */
static const double MAX_STRETCH = 8;

typedef struct em_patch {
    vec3 corner[3], bulge[3];
    double stretch;
} patch;

/* The soup's curved edges, by their sorted ends. */
typedef struct {
    em_global (*ends)[2];
    em_lookup by_ends;
    bool *straightened;
} edge_table;

/* The images x and y, at l, of two perpendicular unit vectors in the flat triangle. */
static void tangents(const patch *p, const double l[3], vec3 *x, vec3 *y)
{
    vec3 slope[3]; /* of the sum of the bulges, by each coordinate */
    for (int k = 0; k < 3; k++)
        slope[k] = vec3_add_scaled(vec3_scale(4 * l[(k + 1) % 3], p->bulge[(k + 2) % 3]), 4 * l[(k + 2) % 3],
                                   p->bulge[(k + 1) % 3]);
    const vec3 a = vec3_sub(p->corner[1], p->corner[0]), b = vec3_sub(p->corner[2], p->corner[0]);
    const vec3 along_a = vec3_add(a, vec3_sub(slope[1], slope[0])),
               along_b = vec3_add(b, vec3_sub(slope[2], slope[0]));
    const double shear = vec3_dot(a, b) / vec3_dot(a, a);
    *x = vec3_scale(1 / vec3_norm(a), along_a);
    *y = vec3_scale(1 / vec3_norm(vec3_add_scaled(b, -shear, a)), vec3_add_scaled(along_b, -shear, along_a));
}

/*
 * The Jacobian's largest singular value, or infinity if the normal turns over at a point of a grid. The
 * Jacobian is linear in l, so its norm is greatest at a corner, and the grid includes those.
 */
static double stretch_of(const patch *p)
{
    enum { PARTS = 4 };
    const vec3 normal =
        vec3_cross(vec3_sub(p->corner[1], p->corner[0]), vec3_sub(p->corner[2], p->corner[0]));
    double most = 1;
    for (int i = 0; i <= PARTS; i++)
        for (int j = 0; i + j <= PARTS; j++) {
            const double u = (double)i / PARTS, v = (double)j / PARTS;
            vec3 x, y;
            tangents(p, (const double[]){u, v, 1 - u - v}, &x, &y);
            if (!(vec3_dot(vec3_cross(x, y), normal) > 0))
                return INFINITY;
            const double xx = vec3_dot(x, x), yy = vec3_dot(y, y);
            most = fmax(most, (xx + yy) / 2 + hypot((xx - yy) / 2, vec3_dot(x, y)));
        }
    return sqrt(most) * (1 + 1e-6); /* the margin covers rounding */
}

static int index_edges(const em_soup *soup, em_pool *pool, edge_table *table)
{
    TRY(EM_ALLOC(pool, table->ends, soup->curved_count));
    TRY(EM_ALLOC(pool, table->straightened, soup->curved_count));
    TRY(em_lookup_create(pool, table->ends, sizeof *table->ends, soup->curved_count, &table->by_ends));
    for (size_t e = 0; e < soup->curved_count; e++) {
        table->ends[e][0] = em_min(soup->curved[e].ends[0], soup->curved[e].ends[1]);
        table->ends[e][1] = em_max(soup->curved[e].ends[0], soup->curved[e].ends[1]);
        em_lookup_add(&table->by_ends, (em_global)e);
    }
    return ECHOMOT_OK;
}

/* Whether triangle t is curved. `edges` gets the curved edge of each side, or -1. */
static bool make_patch(const em_soup *soup, const edge_table *table, em_global t, patch *p,
                       em_global edges[3])
{
    bool curved = false;
    for (int k = 0; k < 3; k++) {
        em_global ends[2] = {em_side_tail(soup, 3 * t + k), em_side_head(soup, 3 * t + k)};
        em_lookup_sort_key(ends, 2);
        const em_global e = em_lookup_find(&table->by_ends, ends);
        edges[k] = e >= 0 && !table->straightened[e] ? e : -1;
        p->corner[k] = soup->vertices[soup->triangles[t][k]];
        p->bulge[k] = edges[k] >= 0 ? soup->curved[e].bulge : vec3_of(0, 0, 0);
        curved |= edges[k] >= 0;
    }
    p->stretch = curved ? stretch_of(p) : 1;
    return curved;
}

/* Lists the patches afresh. Folded ones are straightened and counted instead, which changes their neighbours.
 */
static int list_patches(const em_soup *soup, edge_table *table, em_pool *pool, em_curvature *c,
                        em_global *folded)
{
    c->count = 0;
    c->most_stretch = 1;
    for (em_global t = 0; t < soup->triangle_count; t++) {
        patch p;
        em_global edges[3];
        c->patch_of[t] = -1;
        if (!make_patch(soup, table, t, &p, edges))
            continue;
        if (p.stretch <= MAX_STRETCH) {
            TRY(EM_RESERVE(pool, c->patches, c->count + 1));
            c->patches[c->count] = p;
            c->patch_of[t] = c->count++;
            c->most_stretch = fmax(c->most_stretch, p.stretch);
            continue;
        }
        for (int k = 0; k < 3; k++)
            if (edges[k] >= 0)
                table->straightened[edges[k]] = true;
        ++*folded;
    }
    return ECHOMOT_OK;
}

int em_curvature_find(const em_soup *soup, em_pool *pool, em_curvature *curvature)
{
    *curvature = (em_curvature){.vertex_count = soup->vertex_count, .most_stretch = 1};
    if (soup->curved_count == 0)
        return ECHOMOT_OK;
    edge_table table;
    TRY(index_edges(soup, pool, &table));
    TRY(EM_ALLOC(pool, curvature->patch_of, soup->triangle_count));
    em_global folded = 0;
    for (em_global before = -1; before < folded;) {
        before = folded;
        TRY(list_patches(soup, &table, pool, curvature, &folded));
    }
    if (folded > 0)
        em_warn("mesh: the mid-side nodes of %d triangles fold or badly distort them, so these stay flat; "
                "mesh more "
                "finely there, or let the mesher optimise its high-order elements",
                folded);
    return ECHOMOT_OK;
}

double em_curvature_stretch(const em_curvature *curvature, em_global triangle)
{
    return em_is_curved(curvature, triangle) ? curvature->patches[curvature->patch_of[triangle]].stretch : 1;
}

/* From a point of the flat triangle to its image on the patch. */
static vec3 lift(const patch *p, vec3 point)
{
    const vec3 normal =
        vec3_cross(vec3_sub(p->corner[1], p->corner[0]), vec3_sub(p->corner[2], p->corner[0]));
    double l[3];
    for (int k = 0; k < 3; k++)
        l[k] = vec3_dot(normal, vec3_cross(vec3_sub(p->corner[(k + 1) % 3], point),
                                           vec3_sub(p->corner[(k + 2) % 3], point))) /
               vec3_dot(normal, normal);
    vec3 offset = {0};
    for (int k = 0; k < 3; k++)
        offset = vec3_add_scaled(offset, 4 * l[(k + 1) % 3] * l[(k + 2) % 3], p->bulge[k]);
    return vec3_add(point, offset);
}

int em_curvature_apply(const em_curvature *curvature, const em_global *origin, em_pool *pool, em_soup *soup,
                       em_global *moved)
{
    bool *done;
    TRY(EM_ALLOC(pool, done, soup->vertex_count));
    *moved = 0;
    for (em_global i = 0; i < 3 * soup->triangle_count; i++) {
        const em_global v = soup->triangles[i / 3][i % 3], parent = origin[i / 3];
        if (v < curvature->vertex_count || done[v] || !em_is_curved(curvature, parent))
            continue;
        soup->vertices[v] = lift(&curvature->patches[curvature->patch_of[parent]], soup->vertices[v]);
        done[v] = true;
        ++*moved;
    }
    return ECHOMOT_OK;
}

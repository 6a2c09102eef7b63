/* Checks a soup, welds it, and drops unused vertices and repeated or degenerate triangles. */
#include "mesh/lookup.h"
#include "mesh/repair/repair.h"

#include <string.h>

/* Metres. Products of several lengths must neither overflow nor vanish. */
static const double LARGEST = 1e30, SMALLEST = 1e-30;

/* Mending can leave new flat triangles, each time fewer. */
enum { MENDING_ROUNDS = 4 };

static int check(const em_soup *soup)
{
    if (soup->triangle_count <= 0)
        return em_fail(ECHOMOT_ERR_INPUT, "the mesh has no triangles or other faces, and %d vertices",
                       soup->vertex_count);
    for (em_global i = 0; i < 3 * soup->triangle_count; i++) {
        const em_global v = soup->triangles[i / 3][i % 3];
        if (v < 0 || v >= soup->vertex_count)
            return em_fail(ECHOMOT_ERR_INPUT, "triangle %d uses vertex %d, but the vertices are 0 to %d",
                           i / 3, v, soup->vertex_count - 1);
        const vec3 p = soup->vertices[v];
        if (!(fabs(p.x) <= LARGEST && fabs(p.y) <= LARGEST && fabs(p.z) <= LARGEST))
            return em_fail(
                ECHOMOT_ERR_INPUT,
                "triangle %d has a corner at (%g, %g, %g); coordinates must be finite, and within %g m",
                i / 3, p.x, p.y, p.z, LARGEST);
    }
    const em_box box = em_soup_box(soup);
    if (vec3_distance(box.low, box.high) < SMALLEST)
        return em_fail(ECHOMOT_ERR_INPUT, "the mesh has no area: all its vertices are in one place");
    return ECHOMOT_OK;
}

static int drop_unused_vertices(em_soup *soup, em_pool *pool)
{
    em_global *target;
    TRY(EM_ALLOC(pool, target, soup->vertex_count));
    for (em_global v = 0; v < soup->vertex_count; v++)
        target[v] = -1;
    for (em_global i = 0; i < 3 * soup->triangle_count; i++)
        target[soup->triangles[i / 3][i % 3]] = soup->triangles[i / 3][i % 3];
    const em_global before = soup->vertex_count;
    em_soup_merge(soup, target);
    em_log_change("dropped", before - soup->vertex_count, "unused vertex", "unused vertices");
    return ECHOMOT_OK;
}

/* The first of equal triangles stays, and lies in the regions of all. */
static int drop_repeated_triangles(em_soup *soup, em_pool *pool)
{
    em_global(*keys)[3], kept = 0, *place;
    em_lookup seen;
    TRY(EM_ALLOC(pool, place, soup->triangle_count));
    TRY(EM_ALLOC(pool, keys, soup->triangle_count));
    TRY(em_lookup_create(pool, keys, sizeof *keys, (size_t)soup->triangle_count, &seen));
    for (em_global t = 0; t < soup->triangle_count; t++) {
        memcpy(keys[t], soup->triangles[t], sizeof *keys);
        em_lookup_sort_key(keys[t], 3);
        const em_global first = em_lookup_add(&seen, t);
        if (first == t) {
            place[t] = kept;
            em_soup_move_triangle(soup, t, kept++);
        } else if (soup->regions.label) {
            TRY(em_soup_unite(soup, soup->regions.label[t], &soup->regions.label[place[first]]));
        }
    }
    em_log_change("dropped", soup->triangle_count - kept, "repeated triangle", "repeated triangles");
    soup->triangle_count = kept;
    return ECHOMOT_OK;
}

static int drop_flat_triangles(em_soup *soup, em_pool *pool)
{
    for (int round = 0; round <= MENDING_ROUNDS; round++) {
        em_global dropped;
        TRY(em_soup_drop_flat(soup, pool, round < MENDING_ROUNDS, &dropped));
        if (dropped == 0)
            break;
        em_log_change("dropped", dropped, "triangle of zero area", "triangles of zero area");
        TRY(drop_repeated_triangles(soup, pool));
    }
    return soup->triangle_count > 0 ? ECHOMOT_OK
                                    : em_fail(ECHOMOT_ERR_INPUT, "every triangle of the mesh has zero area");
}

int em_soup_clean(em_soup *soup)
{
    /* Repeated triangles would hide boundary edges from the weld, which in turn can make more of them. */
    static int (*const steps[])(em_soup *, em_pool *) = {
        drop_unused_vertices,    em_soup_weld_equal,  drop_repeated_triangles, em_soup_weld_near,
        drop_repeated_triangles, drop_flat_triangles, drop_unused_vertices,    em_soup_check_seams};
    TRY(check(soup));
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        em_pool pool = {0};
        const int status = steps[i](soup, &pool);
        em_pool_free(&pool);
        TRY(status);
    }
    return em_labels_finish(&soup->labels, &soup->pool, &soup->regions, soup->triangle_count);
}

#include "shapes.h"

#include "base/log.h"
#include "mesh/edges.h"

#include <string.h>

static char log_text[4096];

void add_triangle(em_soup *soup, vec3 a, vec3 b, vec3 c)
{
    const em_global first = soup->vertex_count;
    CHECK_OK(em_soup_add_vertex(soup, a));
    CHECK_OK(em_soup_add_vertex(soup, b));
    CHECK_OK(em_soup_add_vertex(soup, c));
    CHECK_OK(em_soup_add_triangle(soup, first, first + 1, first + 2));
}

void add_quad(em_soup *soup, vec3 a, vec3 b, vec3 c, vec3 d)
{
    add_triangle(soup, a, b, c);
    add_triangle(soup, a, c, d);
}

void add_box(em_soup *soup, vec3 low, vec3 high)
{
    for (int face = 0; face < 6; face++) {
        const int u = (face + 1) % 3, v = (face + 2) % 3;
        vec3 a = low;
        a.at[face % 3] = (face < 3 ? high : low).at[face % 3];
        vec3 b = a, c = a, d = a;
        b.at[u] = c.at[u] = high.at[u];
        d.at[v] = c.at[v] = high.at[v];
        add_quad(soup, a, face < 3 ? b : d, c, face < 3 ? d : b);
    }
}

void add_sphere(em_soup *soup, vec3 centre, double radius, int divisions)
{
    em_mesh *sphere;
    CHECK_OK(em_mesh_sphere(radius, divisions, &sphere));
    for (em_global t = 0; t < sphere->triangle_count; t++) {
        vec3 p[3];
        for (int k = 0; k < 3; k++)
            p[k] = vec3_add(centre, sphere->vertices[sphere->triangles[t][k]]);
        add_triangle(soup, p[0], p[1], p[2]);
    }
    em_mesh_destroy(&sphere);
}

static vec3 random_point(uint64_t *seed)
{
    vec3 point;
    for (int d = 0; d < 3; d++)
        point.at[d] = random_between(seed, -1, 1);
    return point;
}

void scramble(em_soup *soup, uint64_t *seed)
{
    for (em_global t = 0; t < soup->triangle_count; t++)
        if (random_between(seed, 0, 1) < 0.5) {
            const em_global second = soup->triangles[t][1];
            soup->triangles[t][1] = soup->triangles[t][2];
            soup->triangles[t][2] = second;
        }
    const vec3 x = vec3_unit(random_point(seed)), y = vec3_unit(vec3_cross(x, random_point(seed)));
    const vec3 z = vec3_cross(x, y), shift = random_point(seed);
    for (vec3 *p = soup->vertices; p < soup->vertices + soup->vertex_count; p++)
        *p = vec3_add(shift, vec3_of(vec3_dot(x, *p), vec3_dot(y, *p), vec3_dot(z, *p)));
}

/* Each function joins two sides of one edge, and no side is the plus, or the minus, of two. */
static void check_rwg(const em_mesh *mesh)
{
    em_soup view = {.vertices = mesh->vertices, .triangles = mesh->triangles};
    int(*uses)[2];
    CHECK_OK(EM_ALLOC(&view.pool, uses, 3 * mesh->triangle_count));
    for (const em_rwg *f = mesh->rwg; f < mesh->rwg + mesh->rwg_count; f++) {
        const em_global a = em_side_tail(&view, f->plus), b = em_side_head(&view, f->plus);
        const em_global c = em_side_tail(&view, f->minus), d = em_side_head(&view, f->minus);
        CHECK(f->plus / 3 < f->minus / 3 && ((a == c && b == d) || (a == d && b == c)));
        CHECK(uses[f->plus][0]++ == 0 && uses[f->minus][1]++ == 0);
    }
    em_pool_free(&view.pool);
}

em_mesh *finish(em_soup *soup, double max_edge, em_mesh_facts *facts)
{
    em_mesh *mesh;
    memset(log_text, 0, sizeof log_text);
    FILE *log = fmemopen(log_text, sizeof log_text - 1, "w");
    CHECK(log);
    em_log_to(log);
    CHECK_OK(em_mesh_from_soup(soup, max_edge, &mesh));
    em_log_to(NULL);
    fclose(log);
    em_pool_free(&soup->pool);
    *soup = (em_soup){0};
    check_rwg(mesh);
    CHECK_OK(em_mesh_measure(mesh, facts));
    return mesh;
}

bool logged(const char *text)
{
    return log_text[0] && strstr(log_text, text);
}

/* The geodesic sphere: each face of an icosahedron is cut into rows, and each row into equal arcs. */
#include "mesh/soup.h"

enum { CORNERS = 12, FACES = 20 };
enum { MAX_DIVISIONS = 3162 }; /* 20 MAX_DIVISIONS^2 triangles are within the limit */

typedef struct {
    em_soup soup;
    int divisions;
    em_global arc[CORNERS][CORNERS]; /* the first vertex between two corners; 0 until there is one */
} geodesic;

/* The unit vector a fraction of the way along the great circle from a to b. */
static vec3 along_arc(vec3 a, vec3 b, double fraction)
{
    const double angle = atan2(vec3_norm(vec3_cross(a, b)), vec3_dot(a, b));
    return vec3_unit(vec3_add_scaled(vec3_scale(sin((1 - fraction) * angle), a), sin(fraction * angle), b));
}

/* Adds the vertices that cut the arc from vertex a to vertex b into equal parts. */
static int divide_arc(em_soup *soup, em_global a, em_global b, int parts)
{
    for (int i = 1; i < parts; i++)
        TRY(em_soup_add_vertex(soup, along_arc(soup->vertices[a], soup->vertices[b], (double)i / parts)));
    return ECHOMOT_OK;
}

/* The vertex i steps from corner a towards corner b. */
static em_global on_arc(const geodesic *g, int a, int b, int i)
{
    if (i == 0 || i == g->divisions)
        return i == 0 ? a : b;
    return a < b ? g->arc[a][b] + i - 1 : g->arc[b][a] + g->divisions - i - 1;
}

/* Vertex j of row i, counted from the face's first corner. Its inner vertices start at `inner`. */
static em_global on_face(const geodesic *g, const int face[3], em_global inner, int i, int j)
{
    if (j == 0 || j == i)
        return on_arc(g, face[0], j == 0 ? face[1] : face[2], i);
    return i == g->divisions ? on_arc(g, face[1], face[2], j) : inner + (i - 1) * (i - 2) / 2 + j - 1;
}

static int add_face(geodesic *g, const int face[3])
{
    em_soup *soup = &g->soup;
    for (int k = 0; k < 3; k++) {
        const int a = em_min(face[k], face[(k + 1) % 3]), b = em_max(face[k], face[(k + 1) % 3]);
        if (g->arc[a][b] == 0) {
            g->arc[a][b] = soup->vertex_count;
            TRY(divide_arc(soup, a, b, g->divisions));
        }
    }
    const em_global inner = soup->vertex_count;
    for (int i = 2; i < g->divisions; i++)
        TRY(divide_arc(soup, on_face(g, face, inner, i, 0), on_face(g, face, inner, i, i), i));
    for (int i = 0; i < g->divisions; i++)
        for (int j = 0; j <= i; j++) {
            const em_global top = on_face(g, face, inner, i, j),
                            right = on_face(g, face, inner, i + 1, j + 1);
            TRY(em_soup_add_triangle(soup, top, on_face(g, face, inner, i + 1, j), right));
            if (j < i)
                TRY(em_soup_add_triangle(soup, top, right, on_face(g, face, inner, i, j + 1)));
        }
    return ECHOMOT_OK;
}

/* Corners 0 and 11 are the poles; 1 to 5 and 6 to 10 are the northern and the southern ring. */
static int build(geodesic *g, double radius)
{
    TRY(em_soup_add_vertex(&g->soup, vec3_of(0, 0, 1)));
    for (int i = 0; i < 10; i++) {
        const double phi = M_PI / 5 * (i < 5 ? 2 * i : 2 * i - 9);
        TRY(em_soup_add_vertex(&g->soup, vec3_unit(vec3_of(cos(phi), sin(phi), i < 5 ? 0.5 : -0.5))));
    }
    TRY(em_soup_add_vertex(&g->soup, vec3_of(0, 0, -1)));
    for (int f = 0; f < FACES; f++) {
        const int a = 1 + f % 5, b = 1 + (f + 1) % 5;
        const int faces[4][3] = {{0, a, b}, {a + 5, b, a}, {b, a + 5, b + 5}, {11, b + 5, a + 5}};
        TRY(add_face(g, faces[f / 5]));
    }
    for (em_global v = 0; v < g->soup.vertex_count; v++)
        g->soup.vertices[v] = vec3_scale(radius, g->soup.vertices[v]);
    TRY(EM_ALLOC(&g->soup.pool, g->soup.bounds_solid, g->soup.triangle_count));
    for (em_global t = 0; t < g->soup.triangle_count; t++)
        g->soup.bounds_solid[t] = true;
    return ECHOMOT_OK;
}

int em_mesh_sphere(double radius, int divisions, em_mesh **mesh)
{
    *mesh = NULL;
    if (!(radius >= 1e-20 && radius <= 1e20))
        return em_fail(ECHOMOT_ERR_INPUT, "a sphere's radius must be from 1e-20 to 1e20, not %g", radius);
    if (divisions < 1 || divisions > MAX_DIVISIONS)
        return em_fail(ECHOMOT_ERR_INPUT, "a sphere's divisions must be from 1 to %d, not %d", MAX_DIVISIONS,
                       divisions);
    geodesic g = {.divisions = divisions};
    int status = build(&g, radius);
    if (status == ECHOMOT_OK)
        status = em_mesh_assemble(&g.soup, mesh);
    em_pool_free(&g.soup.pool);
    return status;
}

/* Measures of a mesh: size, quality and topology. */
#include "mesh/edges.h"
#include "mesh/sets.h"
#include "mesh/triangle.h"

static const double MEAN_EDGES_PER_WAVELENGTH = 5, LONGEST_EDGES_PER_WAVELENGTH = 3;

static em_soup view_of(const em_mesh *mesh)
{
    return (em_soup){.vertex_count = mesh->vertex_count,
                     .triangle_count = mesh->triangle_count,
                     .vertices = mesh->vertices,
                     .triangles = mesh->triangles};
}

/* The sum over sides counts an edge once more for each RWG function on it, so those are subtracted. */
static void measure_lengths(const em_mesh *mesh, em_mesh_facts *facts)
{
    const em_soup soup = view_of(mesh);
    double sum = 0;
    facts->min_edge = INFINITY;
    facts->max_edge = 0;
    for (em_global side = 0; side < 3 * mesh->triangle_count; side++) {
        const double length = em_side_length(&soup, side);
        facts->min_edge = fmin(facts->min_edge, length);
        facts->max_edge = fmax(facts->max_edge, length);
        sum += length;
    }
    facts->edges = 3 * mesh->triangle_count;
    for (const em_rwg *f = mesh->rwg; f < mesh->rwg + mesh->rwg_count; f++)
        if (f->minus != EM_GROUND) {
            sum -= em_side_length(&soup, f->minus);
            facts->edges--;
        }
    facts->mean_edge = sum / facts->edges;
    facts->min_wavelength =
        fmax(MEAN_EDGES_PER_WAVELENGTH * facts->mean_edge, LONGEST_EDGES_PER_WAVELENGTH * facts->max_edge);
}

double em_mesh_min_wavelength(const em_mesh *mesh)
{
    em_mesh_facts facts;
    measure_lengths(mesh, &facts);
    return facts.min_wavelength;
}

static void measure_triangles(const em_mesh *mesh, em_mesh_facts *facts)
{
    const em_soup soup = view_of(mesh);
    double min_sine = 1;
    facts->min_quality = 1;
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        const em_global *corners = mesh->triangles[t];
        const vec3 normal = em_area_vector(mesh->vertices, corners);
        const double area = vec3_norm(normal) / 2;
        const double a = em_side_length(&soup, 3 * t), b = em_side_length(&soup, 3 * t + 1),
                     c = em_side_length(&soup, 3 * t + 2);
        const double quality = em_triangle_quality(mesh->vertices[corners[0]], mesh->vertices[corners[1]],
                                                   mesh->vertices[corners[2]]);
        min_sine = fmin(min_sine, 2 * area / fmax(a * b, fmax(b * c, c * a)));
        facts->min_quality = fmin(facts->min_quality, quality);
        facts->mean_quality += quality / mesh->triangle_count;
        facts->area += area;
        if (mesh->bounds_solid[t]) {
            facts->solid_triangles++;
            facts->volume += vec3_dot(vec3_sub(mesh->vertices[corners[0]], mesh->low), normal) / 6;
        }
    }
    facts->min_angle = asin(min_sine) * 180 / M_PI;
}

/* Corner 3 t + k is corner k of triangle t. These are the corners at a side's tail and at its head. */
static em_global corner_at(em_global side, bool head)
{
    return em_side_after(side, 1 + head);
}

/*
 * Euler: V - E + F = 2 (components - genus) - boundary loops. A vertex where surfaces only touch counts once
 * for each fan of triangles around it.
 */
static int measure_topology(const em_soup *soup, em_pool *pool, em_mesh_facts *facts)
{
    em_edges edges;
    em_global *component, *fan;
    TRY(em_edges_find(soup, pool, &edges));
    TRY(em_sets_create(pool, soup->triangle_count, &component));
    TRY(em_sets_create(pool, 3 * soup->triangle_count, &fan));
    em_global fans = 3 * soup->triangle_count, loops = 0;
    bool two_sided = true;
    facts->components = soup->triangle_count;
    for (em_global e = 0; e < edges.count; e++) {
        facts->boundary_edges += em_edge_degree(&edges, e) == 1;
        facts->junction_edges += em_edge_degree(&edges, e) > 2;
        for (em_global i = edges.start[e] + 1; i < edges.start[e + 1]; i++) {
            const em_global a = edges.sides[i - 1], b = edges.sides[i];
            facts->components -= em_sets_join(component, a / 3, b / 3);
            fans -= em_sets_join(fan, corner_at(a, false), corner_at(b, true));
            fans -= em_sets_join(fan, corner_at(a, true), corner_at(b, false));
            two_sided &= em_side_tail(soup, a) == em_side_head(soup, b);
        }
    }
    for (em_global side = 0; side < 3 * soup->triangle_count; side++)
        if (em_edge_degree(&edges, edges.edge_of[side]) == 1)
            loops += !em_sets_join(fan, corner_at(side, false), corner_at(side, true));
    const em_global euler = fans - edges.count + soup->triangle_count;
    facts->genus = two_sided && facts->junction_edges == 0 ? facts->components - (euler + loops) / 2 : -1;
    facts->closed = facts->boundary_edges == 0 && facts->junction_edges == 0;
    return ECHOMOT_OK;
}

int em_mesh_measure(const em_mesh *mesh, em_mesh_facts *facts)
{
    *facts = (em_mesh_facts){0};
    measure_lengths(mesh, facts);
    measure_triangles(mesh, facts);
    const em_soup soup = view_of(mesh);
    em_pool pool = {0};
    const int status = measure_topology(&soup, &pool, facts);
    em_pool_free(&pool);
    return status;
}

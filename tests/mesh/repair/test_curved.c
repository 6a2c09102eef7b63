/* Refinement of second-order triangles, against the surfaces that they stand for. */
#include "shapes.h"

static uint64_t seed = 3;

static void curve(em_soup *soup, em_global from, em_global to, vec3 middle)
{
    const vec3 chord_middle = vec3_scale(0.5, vec3_add(soup->vertices[from], soup->vertices[to]));
    CHECK_OK(EM_RESERVE(&soup->pool, soup->curved, soup->curved_count + 1));
    soup->curved[soup->curved_count++] = (em_curved_edge){{from, to}, vec3_sub(middle, chord_middle)};
}

static void add_curved_sphere(em_soup *soup, double radius, int divisions)
{
    const em_global first = soup->triangle_count;
    add_sphere(soup, vec3_of(0, 0, 0), radius, divisions);
    for (em_global i = 3 * first; i < 3 * soup->triangle_count; i++) {
        const em_global a = soup->triangles[i / 3][i % 3], b = soup->triangles[i / 3][(i + 1) % 3];
        curve(soup, a, b, vec3_scale(radius, vec3_unit(vec3_add(soup->vertices[a], soup->vertices[b]))));
    }
}

static vec3 on_paraboloid(double x, double y)
{
    return vec3_of(x, y, 0.7 * x * x - 0.4 * y * y + 0.5 * x * y);
}

/* Second-order triangles hold a paraboloid exactly. */
static void test_paraboloid(double h)
{
    em_soup soup = {0};
    const double x = random_between(&seed, 0.5, 1), y = random_between(&seed, 0.5, 1);
    add_quad(&soup, on_paraboloid(0, 0), on_paraboloid(1, 0), on_paraboloid(x + 0.2, y + 0.2),
             on_paraboloid(0, 1));
    for (em_global a = 0; a < 6; a++) {
        const em_global b = a - a % 3 + (a + 1) % 3;
        const vec3 sum = vec3_add(soup.vertices[a], soup.vertices[b]);
        curve(&soup, a, b, on_paraboloid(sum.x / 2, sum.y / 2));
    }
    em_mesh_facts facts;
    em_mesh *mesh = finish(&soup, h, &facts);
    CHECK(logged("followed the mid-side nodes of 2 ") && !logged("warning") && facts.genus == 0);
    CHECK_BELOW(facts.max_edge, h);
    for (const vec3 *p = mesh->vertices; p < mesh->vertices + mesh->vertex_count; p++)
        CHECK_BELOW(fabs(p->z - on_paraboloid(p->x, p->y).z), 1e-13);
    em_mesh_destroy(&mesh);
}

static double error_in_radius(int divisions, double h)
{
    em_soup soup = {0};
    em_mesh_facts facts;
    add_curved_sphere(&soup, 1, divisions);
    em_mesh *mesh = finish(&soup, h, &facts);
    CHECK(facts.closed && facts.solid_triangles == mesh->triangle_count && !logged("warning"));
    CHECK_BELOW(facts.max_edge, h);
    CHECK_BELOW(15, facts.min_angle);
    double most = 0;
    for (const vec3 *p = mesh->vertices; p < mesh->vertices + mesh->vertex_count; p++)
        most = fmax(most, fabs(vec3_norm(*p) - 1));
    em_mesh_destroy(&mesh);
    return most;
}

static void test_unused_curvature_is_pointed_out(void)
{
    for (int max_edge = 0; max_edge <= 5; max_edge += 5) {
        em_soup soup = {0};
        em_mesh_facts facts;
        add_curved_sphere(&soup, 1, 1);
        em_mesh *mesh = finish(&soup, max_edge, &facts);
        CHECK(mesh->triangle_count == 20 && logged("warning: mesh: 20 triangles are curved"));
        em_mesh_destroy(&mesh);
    }
}

static void test_plain_checksum_is_that_without_curvature(void)
{
    em_soup soup = {0};
    em_mesh_facts facts;
    add_sphere(&soup, vec3_of(0, 0, 0), 1, 2);
    em_mesh *plain = finish(&soup, 0.3, &facts), *copy;
    add_curved_sphere(&soup, 1, 2);
    em_mesh *curved = finish(&soup, 0.3, &facts);
    CHECK(plain->plain_checksum == 0 && curved->plain_checksum == em_mesh_checksum(plain));
    CHECK_OK(em_mesh_copy(plain, &copy));
    CHECK(em_mesh_same_triangles(plain, copy) && !em_mesh_same_triangles(plain, curved));
    em_mesh_destroy(&plain);
    em_mesh_destroy(&copy);
    em_mesh_destroy(&curved);
}

static void test_folded_triangle_stays_flat(void)
{
    em_soup soup = {0};
    em_mesh_facts facts;
    add_triangle(&soup, vec3_of(0, 0, 0), vec3_of(1, 0, 0), vec3_of(0.5, 0.2, 0));
    curve(&soup, 0, 1, vec3_of(0.5, 0.25, 0));
    em_mesh *mesh = finish(&soup, 0.1, &facts);
    CHECK(logged("1 triangles fold") && fabs(facts.area - 0.1) < 1e-12);
    em_mesh_destroy(&mesh);
}

/* The inner sphere's corners stick out through the outer one's flat triangles. */
static void test_thin_shell_has_a_cavity_once_curved(void)
{
    em_soup soup = {0};
    em_mesh_facts facts;
    add_curved_sphere(&soup, 1, 2);
    add_curved_sphere(&soup, 0.97, 5);
    em_mesh *mesh = finish(&soup, 0.1, &facts);
    CHECK(logged("cavity") && !logged("warning"));
    CHECK_BELOW(fabs(facts.volume / (4 * M_PI / 3 * (1 - pow(0.97, 3))) - 1), 0.05);
    em_mesh_destroy(&mesh);
}

/* A sphere of curved or flat triangles. */
static em_mesh_facts finer_sphere(bool curved, double max_edge, double refinement, em_global *triangles)
{
    em_soup soup = {0};
    em_mesh *mesh;
    em_mesh_facts facts;
    add_curved_sphere(&soup, 1, 2);
    soup.curved_count *= curved;
    CHECK_OK(em_finer_mesh_from_soup(&soup, max_edge, refinement, &mesh));
    CHECK_OK(em_mesh_measure(mesh, &facts));
    CHECK(facts.closed && facts.genus == 0 && facts.solid_triangles == mesh->triangle_count);
    *triangles = mesh->triangle_count;
    em_mesh_destroy(&mesh);
    em_pool_free(&soup.pool);
    return facts;
}

static void test_refinement(void)
{
    em_global coarse, fine;
    const em_mesh_facts flat = finer_sphere(false, 0, 1, &coarse);
    for (int parts = 2; parts <= 5; parts++) {
        const em_mesh_facts cut = finer_sphere(false, 0, parts - 0.5, &fine);
        CHECK(fine == parts * parts * coarse);
        CHECK_BELOW(fabs(cut.volume - flat.volume) + fabs(cut.min_angle - flat.min_angle), 1e-9);
        CHECK_BELOW(fabs(parts * cut.max_edge - flat.max_edge) + fabs(parts * cut.min_edge - flat.min_edge),
                    1e-12);
    }
    /* The volume that facets lose falls as the square of their size. */
    const double ball = 4 * M_PI / 3;
    CHECK_BELOW(ball - finer_sphere(true, 0, 2, &fine).volume, 0.3 * (ball - flat.volume));
    const em_mesh_facts split = finer_sphere(true, 0.5, 1, &coarse);
    CHECK_BELOW(ball - finer_sphere(true, 0.5, 2, &fine).volume, 0.35 * (ball - split.volume));
    CHECK(fine == 4 * coarse);
    CHECK_BELOW(finer_sphere(false, 0.15, 1.5, &fine).max_edge, 0.1);
    finer_sphere(false, 0.15, 1, &coarse);
    CHECK(fine > 1.8 * coarse && fine < 2.8 * coarse);
}

int main(void)
{
    test_refinement();
    for (int trial = 0; trial < 30; trial++) {
        const double h = exp(random_between(&seed, log(0.08), log(0.6)));
        test_paraboloid(h);
        CHECK_BELOW(error_in_radius(2, h), 0.003);
    }
    /* On a sphere the error falls as the fourth power of the elements' size. */
    CHECK_BELOW(12, error_in_radius(3, 0.05) / error_in_radius(6, 0.05));
    test_unused_curvature_is_pointed_out();
    test_plain_checksum_is_that_without_curvature();
    test_folded_triangle_stays_flat();
    test_thin_shell_has_a_cavity_once_curved();
    return 0;
}

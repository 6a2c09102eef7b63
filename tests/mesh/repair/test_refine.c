/* Refinement keeps shape and topology, meets its length, and is thrifty. */
#include "shapes.h"

static uint64_t seed = 2;

typedef void shape(em_soup *soup);

static void plate(em_soup *soup)
{
    add_quad(soup, vec3_of(0, 0, 0), vec3_of(1.75, 0, 0), vec3_of(1.75, 1, 0), vec3_of(0, 1, 0));
}

static void cube(em_soup *soup)
{
    add_box(soup, vec3_of(0, 0, 0), vec3_of(1, 1, 1));
}

static void thin_box(em_soup *soup)
{
    add_box(soup, vec3_of(0, 0, 0), vec3_of(1.75, 1, 0.01));
}

static void ball(em_soup *soup)
{
    add_sphere(soup, vec3_of(0, 0, 0), 1, 2);
}

static void cube_with_fins(em_soup *soup)
{
    cube(soup);
    for (int fin = 0; fin < 2; fin++)
        add_quad(soup, vec3_of(0, 0, 0), vec3_of(-1, -fin, 0), vec3_of(-1, -fin, 1), vec3_of(0, 0, 1));
}

/* As CAD programs tessellate it: slivers along the side, and fans on the ends. */
static void cylinder(em_soup *soup)
{
    enum { SIDES = 32 };
    vec3 p[2][SIDES];
    for (int i = 0; i < 2 * SIDES; i++)
        p[i % 2][i / 2] = vec3_of(0.3 * cos((i - i % 2) * M_PI / SIDES),
                                  0.3 * sin((i - i % 2) * M_PI / SIDES), 2 * (i % 2));
    for (int i = 0; i < SIDES; i++) {
        add_quad(soup, p[0][i], p[0][(i + 1) % SIDES], p[1][(i + 1) % SIDES], p[1][i]);
        for (int end = 0; end < 2 && i >= 2; end++)
            add_triangle(soup, p[end][0], p[end][i - 1], p[end][i]);
    }
}

/* Gives the refined mesh's triangles over the fewest that could cover its area. */
static double check_refinement(shape *make, double h, double min_angle)
{
    em_soup soup = {0};
    em_mesh_facts before, after;
    make(&soup);
    em_mesh *mesh = finish(&soup, 0, &before);
    em_mesh_destroy(&mesh);
    make(&soup);
    scramble(&soup, &seed);
    mesh = finish(&soup, h, &after);
    CHECK_BELOW(after.max_edge, h);
    CHECK_BELOW(min_angle, after.min_angle);
    CHECK_BELOW(fabs(after.area - before.area), 1e-10);
    CHECK_BELOW(fabs(after.volume - before.volume), 1e-10);
    CHECK(after.closed == before.closed && after.genus == before.genus && after.components == 1);

    /* A vertex that hangs on an edge would be reported as a seam. */
    for (em_global t = 0; t < mesh->triangle_count; t++)
        add_triangle(&soup, mesh->vertices[mesh->triangles[t][0]], mesh->vertices[mesh->triangles[t][1]],
                     mesh->vertices[mesh->triangles[t][2]]);
    const double excess = mesh->triangle_count * sqrt(3) / 4 * h * h / after.area;
    em_mesh_destroy(&mesh);
    mesh = finish(&soup, 0, &before);
    CHECK(!logged("warning") && !logged("dropped") && !logged("turned"));
    CHECK(before.solid_triangles == after.solid_triangles && before.edges == after.edges);
    em_mesh_destroy(&mesh);
    return excess;
}

static void test_absurd_length_is_refused(void)
{
    em_soup soup = {0};
    em_mesh *mesh;
    cube(&soup);
    CHECK(em_mesh_from_soup(&soup, 1e-5, &mesh) == ECHOMOT_ERR_INPUT && !mesh);
    em_pool_free(&soup.pool);
}

int main(void)
{
    for (int trial = 0; trial < 40; trial++) {
        const double h = trial < 8 ? 1.0 / (1 + trial) : exp(random_between(&seed, log(0.08), log(1.5)));
        check_refinement(plate, h, 15);
        check_refinement(cube, h, 15);
        check_refinement(ball, h, 15);
        check_refinement(cube_with_fins, h, 15);
        check_refinement(thin_box, h, 0.3);
        check_refinement(cylinder, h, 1.6);
    }
    CHECK_BELOW(check_refinement(plate, 0.03, 20), 1.2);
    CHECK_BELOW(check_refinement(cube, 0.05, 20), 1.3);
    CHECK_BELOW(check_refinement(cylinder, 0.04, 20), 2);
    test_absurd_length_is_refused();
    return 0;
}

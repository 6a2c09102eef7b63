/* Welding, dropping and orienting, against the volumes and the topology of known shapes. */
#include "mesh/polygon.h"
#include "shapes.h"

#include <string.h>

static uint64_t seed = 1;
static const vec3 ORIGIN = {{0, 0, 0}}, ONES = {{1, 1, 1}};

static em_mesh_facts facts_of(em_soup *soup)
{
    em_mesh_facts facts;
    em_mesh *mesh = finish(soup, 0, &facts);
    em_mesh_destroy(&mesh);
    return facts;
}

/* Scrambles the soup, and checks which triangles bound a solid and, by the volume, that they face outward. */
static em_mesh_facts check_solid(em_soup *soup, em_global triangles, double volume)
{
    scramble(soup, &seed);
    const em_mesh_facts facts = facts_of(soup);
    CHECK_THAT(facts.solid_triangles == triangles, "%d, not %d", facts.solid_triangles, triangles);
    CHECK_BELOW(fabs(facts.volume - volume), 1e-9);
    return facts;
}

static double sphere_volume(double radius, int divisions)
{
    em_soup soup = {0};
    add_sphere(&soup, ORIGIN, radius, divisions);
    return facts_of(&soup).volume;
}

static void test_sphere_matches_the_paper(void)
{
    em_mesh *mesh;
    em_mesh_facts f;
    CHECK_OK(em_mesh_sphere(0.5, 8, &mesh));
    CHECK_OK(em_mesh_measure(mesh, &f));
    CHECK(mesh->triangle_count == 1280 && mesh->vertex_count == 642 && mesh->rwg_count == 1920);
    CHECK(f.closed && f.genus == 0 && f.components == 1 && f.solid_triangles == 1280);
    CHECK(lround(1000 * f.min_edge) == 69 && lround(1000 * f.mean_edge) == 75 &&
          lround(1000 * f.max_edge) == 84);
    CHECK(em_mesh_min_wavelength(mesh) == 5 * f.mean_edge);
    for (em_global v = 0; v < mesh->vertex_count; v++)
        CHECK_BELOW(fabs(vec3_norm(mesh->vertices[v]) - 0.5), 1e-15);
    em_mesh_destroy(&mesh);
    /* The missing volume falls as the square of the edge length. */
    const double coarse = 4 * M_PI / 3 - sphere_volume(1, 8), fine = 4 * M_PI / 3 - sphere_volume(1, 16);
    CHECK_BELOW(fabs(coarse / fine - 4), 0.03);
}

static void test_clean_mesh_is_left_alone(void)
{
    em_mesh *sphere;
    em_soup soup = {0};
    em_mesh_facts facts;
    CHECK_OK(em_mesh_sphere(1, 3, &sphere));
    for (em_global v = 0; v < sphere->vertex_count; v++)
        CHECK_OK(em_soup_add_vertex(&soup, sphere->vertices[v]));
    for (em_global t = 0; t < sphere->triangle_count; t++)
        CHECK_OK(em_soup_add_triangle(&soup, sphere->triangles[t][0], sphere->triangles[t][1],
                                      sphere->triangles[t][2]));
    em_mesh *copy = finish(&soup, 10, &facts);
    CHECK(!logged("") && copy->triangle_count == sphere->triangle_count);
    CHECK(memcmp(copy->triangles, sphere->triangles,
                 (size_t)copy->triangle_count * sizeof *copy->triangles) == 0);
    em_mesh_destroy(&copy);
    em_mesh_destroy(&sphere);
}

static void test_weld_is_relative(void)
{
    for (int power = -9; power <= 9; power += 3) {
        const double size = pow(10, power);
        em_soup soup = {0};
        add_sphere(&soup, ORIGIN, size, 4);
        for (em_global i = 0; i < 3 * soup.vertex_count; i++)
            soup.vertices[i / 3].at[i % 3] += size * random_between(&seed, -2e-6, 2e-6);
        const em_mesh_facts facts = facts_of(&soup);
        CHECK(facts.closed && facts.solid_triangles == 320 && facts.edges == 480 && logged("across gaps"));
    }
}

static void test_weld_spares_small_features(void)
{
    em_soup soup = {0};
    add_box(&soup, ORIGIN, vec3_of(1, 1, 5e-6));
    CHECK(check_solid(&soup, 12, 5e-6).closed);
    add_quad(&soup, ORIGIN, vec3_of(1e-3, 0, 0), vec3_of(1e-3, 1e-3, 0), vec3_of(0, 1e-3, 0));
    add_box(&soup, vec3_of(1000, 0, 0), vec3_of(1001, 1, 1));
    CHECK(check_solid(&soup, 12, 1).edges == 18 + 5);
}

static void test_repeated_and_flat_triangles(void)
{
    em_soup soup = {0};
    add_box(&soup, ORIGIN, ONES);
    add_box(&soup, ORIGIN, ONES);
    add_triangle(&soup, ORIGIN, ORIGIN, ONES);
    add_triangle(&soup, ORIGIN, vec3_of(0.5, 0, 0), vec3_of(1, 0, 0));
    CHECK_OK(em_soup_add_vertex(&soup, vec3_of(NAN, 0, 0)));
    CHECK(check_solid(&soup, 12, 1).closed);
    CHECK(logged("12 repeated triangles") && logged("2 triangles of zero area") && logged("1 unused vertex"));
}

/*
 * One face of a tetrahedron has more vertices along an edge than its neighbour, and flat triangles between.
 */
static void test_flat_triangles_leave_no_crack(void)
{
    const vec3 x = vec3_of(1, 0, 0), y = vec3_of(0, 1, 0), z = vec3_of(0, 0, 1);
    for (int parts = 2; parts < 9; parts++) {
        em_soup soup = {0};
        add_triangle(&soup, ORIGIN, x, z);
        add_triangle(&soup, ORIGIN, z, y);
        add_triangle(&soup, x, y, z);
        vec3 from = ORIGIN;
        for (int i = 1; i <= parts; i++) {
            const bool needle = i == 4 && parts > 4;
            const vec3 to = vec3_of(needle ? from.x + 1e-13 : (double)i / parts, 0, 0);
            add_triangle(&soup, from, y, to);
            if (i > 1)
                add_triangle(&soup, ORIGIN, from, to);
            from = to;
        }
        const em_mesh_facts facts = check_solid(&soup, 2 + 2 * (parts - (parts > 4)), 1.0 / 6);
        CHECK(facts.closed && facts.min_angle > 1);
    }
}

static void test_several_bodies(void)
{
    em_soup soup = {0};
    add_sphere(&soup, ORIGIN, 1, 2);
    add_box(&soup, vec3_of(0.8, 0.8, 0.8), vec3_of(1.8, 1.8, 1.8));
    CHECK(check_solid(&soup, 92, sphere_volume(1, 2) + 1).components == 2 && !logged("warning"));

    add_box(&soup, ORIGIN, ONES); /* touching at a corner */
    add_box(&soup, ONES, vec3_of(2, 2, 2));
    const em_mesh_facts corner = check_solid(&soup, 24, 2);
    CHECK(corner.closed && corner.components == 2 && corner.genus == 0);

    add_box(&soup, ORIGIN, ONES); /* along an edge */
    add_box(&soup, vec3_of(1, 1, 0), vec3_of(2, 2, 1));
    CHECK(check_solid(&soup, 24, 2).junction_edges == 1 && !logged("warning"));

    add_box(&soup, ORIGIN, ONES); /* with a wall between */
    add_box(&soup, vec3_of(1, 0, 0), vec3_of(2, 1, 1));
    CHECK(check_solid(&soup, 20, 2).junction_edges == 4 && logged("2 triangles lie inside"));

    add_sphere(&soup, ORIGIN, 1, 2);
    add_sphere(&soup, vec3_of(1, 0, 0), 1, 2);
    check_solid(&soup, 160, 2 * sphere_volume(1, 2));
    CHECK(logged("overlap"));
}

static void add_cube(em_soup *soup, double low, double high)
{
    add_box(soup, vec3_scale(low, ONES), vec3_scale(high, ONES));
}

static void test_metal_and_air_alternate(void)
{
    for (int layers = 1; layers <= 5; layers++) {
        em_soup soup = {0};
        double volume = 0;
        for (int k = 0; k < layers; k++) {
            const int radius = 1 + (k + 2) % layers; /* in no order of size */
            add_sphere(&soup, ORIGIN, radius, 2);
            volume += ((layers - radius) % 2 ? -1 : 1) * sphere_volume(radius, 2);
        }
        add_triangle(&soup, ORIGIN, vec3_of(0.1, 0, 0), vec3_of(0, 0.1, 0));
        check_solid(&soup, 80 * layers, volume);
        CHECK(logged("1 triangles lie inside") == layers % 2 && logged("warning") == layers % 2);
        CHECK(logged("cavity") == (layers > 1));
    }

    /* A shell that is wound rightly needs no turning. A fin on the cavity's wall is in air, or else in metal.
     */
    for (int in_metal = 0; in_metal < 2; in_metal++) {
        em_soup soup = {0};
        add_cube(&soup, 1, 2);
        for (em_global t = 0; t < 12; t++)
            em_soup_reverse_triangle(&soup, t);
        add_cube(&soup, 0, 3);
        add_triangle(&soup, ONES, vec3_of(2, 1, 1), vec3_scale(in_metal ? 0.5 : 1.5, ONES));
        CHECK(fabs(facts_of(&soup).volume - 26) < 1e-12 && !logged("turned") &&
              logged("warning") == in_metal);
    }
}

static void test_overlap_makes_no_false_cavity(void)
{
    em_soup soup = {0};
    add_cube(&soup, 0, 3);
    add_cube(&soup, 1, 5);
    add_cube(&soup, 1.5, 2.5); /* in both */
    add_cube(&soup, 3.5, 4.5); /* in one */
    check_solid(&soup, 36, 27 + 64 - 1);
    CHECK(logged("overlap") && logged("12 triangles lie inside") && logged("12 triangles are the wall"));

    add_cube(&soup, 0, 7);
    add_cube(&soup, 1, 4);
    add_cube(&soup, 1.5, 5);
    check_solid(&soup, 12, 343);
    CHECK(logged("24 triangles lie inside") && !logged("cavity"));
}

static void test_nested_bodies(void)
{
    /* Unturned, so that rays pass exactly through the outer box's diagonals. */
    em_soup soup = {0};
    add_box(&soup, vec3_of(3, 3, 0.75), vec3_of(6, 4.5, 6.75));
    add_box(&soup, ORIGIN, vec3_of(9, 9, 9));
    CHECK(fabs(facts_of(&soup).volume - (729 - 27)) < 1e-9 && !logged("warning"));

    /* A body in an open cup is in free space. */
    add_box(&soup, ORIGIN, ONES);
    soup.triangle_count -= 2;
    add_box(&soup, vec3_of(0.25, 0.25, 0.25), vec3_of(0.75, 0.75, 0.75));
    check_solid(&soup, 12, 0.125);
}

static void test_fins(void)
{
    for (int inward = 0; inward < 2; inward++) {
        em_soup soup = {0};
        add_sphere(&soup, ORIGIN, 1, 3);
        const vec3 a = soup.vertices[0], b = soup.vertices[1];
        add_quad(&soup, a, b, vec3_scale(inward ? 0.5 : 2, b), vec3_scale(inward ? 0.5 : 2, a));
        scramble(&soup, &seed);
        em_mesh_facts facts;
        em_mesh *mesh = finish(&soup, 0, &facts);
        for (em_global t = 0; t < mesh->triangle_count; t++)
            CHECK(mesh->bounds_solid[t] == (t < 180));
        CHECK(mesh->rwg_count == 270 + 2 && facts.junction_edges == 1 && facts.boundary_edges == 3);
        CHECK(!facts.closed && facts.genus < 0 && logged("warning") == inward);
        CHECK_BELOW(fabs(facts.volume - sphere_volume(1, 3)), 1e-12);
        em_mesh_destroy(&mesh);
    }
}

/* A point of a torus or, with a half twist, of a figure-eight Klein bottle, which cuts itself. */
static vec3 ring_point(int i, int j, bool twisted)
{
    const double u = M_PI * i / 6, v = M_PI * (j + 0.5) / 4, turn = twisted ? u / 2 : 0;
    const double p = sin(v), q = twisted ? sin(2 * v) : cos(v), radius = 3 + cos(turn) * p - sin(turn) * q;
    return vec3_of(radius * cos(u), radius * sin(u), sin(turn) * p + cos(turn) * q);
}

static em_mesh_facts ring_facts(bool twisted, int missing)
{
    em_soup soup = {0};
    for (int i = 0; i < 12; i++)
        for (int j = 0; j < 8; j++)
            if (j > 0 || i % 2 || i / 2 >= missing)
                add_quad(&soup, ring_point(i, j, twisted), ring_point(i + 1, j, twisted),
                         ring_point(i + 1, j + 1, twisted), ring_point(i, j + 1, twisted));
    scramble(&soup, &seed);
    return facts_of(&soup);
}

static void test_genus_and_one_sided_surfaces(void)
{
    for (int holes = 0; holes < 4; holes++) {
        const em_mesh_facts torus = ring_facts(false, holes);
        CHECK(torus.genus == 1 && torus.boundary_edges == 4 * holes);
        CHECK(torus.solid_triangles == (holes ? 0 : 192) && (holes || torus.volume > 0));
        const em_mesh_facts klein = ring_facts(true, holes);
        CHECK(klein.closed == !holes && klein.genus < 0 && klein.solid_triangles == 0 && logged("one-sided"));
    }
}

static void test_doubtful_meshes_are_named(void)
{
    em_soup soup = {0};
    const vec3 x = vec3_of(1, 0, 0), y = vec3_of(0, 1, 0), far = vec3_of(1, 1, 0);
    add_quad(&soup, ORIGIN, x, far, y);
    add_quad(&soup, y, far, x, ORIGIN);
    check_solid(&soup, 0, 0);
    CHECK(logged("back to back"));
    add_box(&soup, ORIGIN, ONES);
    add_triangle(&soup, vec3_of(0.2, 0.5, 1), vec3_of(0.8, 0.5, 1), vec3_of(0.5, 0.5, 2));
    check_solid(&soup, 12, 1);
    CHECK(logged("seam"));
}

/* The triangles of a star-shaped polygon all face its way, and their areas add up to its own. */
static void test_polygons(void)
{
    for (int corners = 4; corners < 60; corners++) {
        em_soup soup = {0};
        em_polygon polygon = {.pool = &soup.pool};
        double area = 0;
        for (int i = 0; i < corners; i++) {
            const double radius = random_between(&seed, 0.1, 1), angle = 2 * M_PI * i / corners;
            CHECK_OK(em_soup_add_vertex(&soup, vec3_of(radius * cos(angle), radius * sin(angle), 0)));
            CHECK_OK(em_polygon_add(&polygon, i));
        }
        for (int i = 0; i < corners; i++)
            area += vec3_cross(soup.vertices[i], soup.vertices[(i + 1) % corners]).z;
        CHECK_OK(em_polygon_split(&polygon, &soup));
        CHECK(soup.triangle_count == corners - 2 && polygon.tangled == 0);
        for (em_global t = 0; t < soup.triangle_count; t++)
            area -= fabs(em_area_vector(soup.vertices, soup.triangles[t]).z);
        CHECK_BELOW(fabs(area), 1e-12);
        em_pool_free(&soup.pool);
    }
}

/*
 * Random triangles on a small grid are full of repeats, junctions and flats. Repair must reach a fixed point.
 */
static void test_repair_is_idempotent(void)
{
    for (int trial = 0; trial < 2000; trial++) {
        em_soup soup = {0};
        add_triangle(&soup, ORIGIN, vec3_of(1, 0, 0), vec3_of(0, 1, 0));
        for (int t = 0; t < trial % 40; t++) {
            vec3 p[3];
            for (int i = 0; i < 9; i++)
                p[i / 3].at[i % 3] = floor(random_between(&seed, 0, i % 3 ? 2 : 4));
            add_triangle(&soup, p[0], p[1], p[2]);
        }
        em_mesh_facts facts;
        em_mesh *mesh = finish(&soup, 0, &facts), *again;
        CHECK(facts.min_quality > 0.01);
        CHECK_OK(em_mesh_from_arrays(mesh->vertex_count, mesh->vertices, mesh->triangle_count,
                                     (const em_global(*)[3])mesh->triangles, &again));
        CHECK(again->triangle_count == mesh->triangle_count && again->rwg_count == mesh->rwg_count);
        em_mesh_destroy(&again);
        em_mesh_destroy(&mesh);
    }
}

int main(void)
{
    test_sphere_matches_the_paper();
    test_clean_mesh_is_left_alone();
    test_polygons();
    test_repair_is_idempotent();
    for (int repeat = 0; repeat < 20; repeat++) {
        test_weld_is_relative();
        test_weld_spares_small_features();
        test_repeated_and_flat_triangles();
        test_flat_triangles_leave_no_crack();
        test_several_bodies();
        test_metal_and_air_alternate();
        test_overlap_makes_no_false_cavity();
        test_nested_bodies();
        test_fins();
        test_genus_and_one_sided_surfaces();
        test_doubtful_meshes_are_named();
    }
    return 0;
}

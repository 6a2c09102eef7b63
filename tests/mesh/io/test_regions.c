/* Regions, from the dialects of each format, through repair and refinement, to each writer and back. */
#include "base/text.h"
#include "mesh/io/read.h"
#include "mesh/repair/repair.h"
#include "mesh/triangle.h"
#include "support/check.h"

#include <string.h>
#include <unistd.h>

static em_mesh *parse(const char *text, double max_edge, double refinement)
{
    em_soup soup = {0};
    em_mesh *mesh;
    CHECK_OK(em_soup_parse("input", text, strlen(text), 1, &soup));
    CHECK_OK(em_finer_mesh_from_soup(&soup, max_edge, refinement, &mesh));
    em_pool_free(&soup.pool);
    return mesh;
}

/* Each region as its number, its name and its area. */
static void check_regions(const em_mesh *mesh, const char *expected)
{
    em_pool pool = {0};
    em_global *counts, **members;
    const char *found = "";
    CHECK_OK(em_regions_list_triangles(&mesh->regions, mesh->triangle_count, &pool, &counts, &members));
    for (int32_t r = 0; r < mesh->regions.count; r++) {
        double area = 0;
        for (em_global i = 0; i < counts[r]; i++)
            area += em_mesh_triangle(mesh, members[r][i]).area;
        found = em_text_format(&pool, "%s%d:%s=%.10g;", found, mesh->regions.list[r].number,
                               mesh->regions.list[r].name, area);
    }
    CHECK_THAT(strcmp(found, expected) == 0, "%s instead of %s", found, expected);
    em_pool_free(&pool);
}

/* A flat kite, whose triangles 123 and 134 have the areas 1 and 2. Their long diagonal is not Delaunay. */
#define POINTS "v 0 0 0\nv 3 -.25 0\nv 8 0 0\nv 5 .5 0\n"
#define KITE POINTS "g a both\nf 1 2 3\ng both b\nf 1 3 4\n"
#define MSH2 "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
#define NODES "$Nodes\n4\n1 0 0 0\n2 3 -.25 0\n3 8 0 0\n4 5 .5 0\n$EndNodes\n"
#define CORNER "$Nodes\n4\n1 0 0 0\n2 2 0 0\n3 0 2 0\n4 0 0 1\n$EndNodes\n"
#define GRIDS "GRID,1\nGRID,2,,3.,-.25\nGRID,3,,8.\nGRID,4,,5.,.5\nCTRIA3,1,7,1,2,3\nCTRIA3,2,9,1,3,4\n"
#define FIRST "facet normal 0 0 1 outer loop vertex 0 0 0 vertex 3 -.25 0 vertex 8 0 0 endloop endfacet "
#define SECOND "facet normal 0 0 1 outer loop vertex 0 0 0 vertex 8 0 0 vertex 5 .5 0 endloop endfacet "
#define UNV_KITE                                                                                             \
    "-1\n2411\n1 1 1 1 0 0 0\n2 1 1 1 3 -.25 0\n3 1 1 1 8 0 0\n4 1 1 1 5 .5 0\n-1\n"                         \
    "-1\n2412\n10 91 1 1 7 3 1 2 3\n20 91 1 1 7 3 1 3 4\n-1\n"

static const struct {
    const char *text, *regions;
} FILES[] = {
    {KITE, "1:a=1;2:both=3;3:b=2;"},
    {POINTS "o left wing\ng empty\ng\nusemtl paint # red\nf 1 2 3\nusemtl caf\xE9\nf 1 3 4\n",
     "1:left wing=3;2:paint=1;3:caf\xC3\xA9=2;"},
    {POINTS "g a\nf 1 2 3\ng b\nf 3 2 1\ng flat\nf 1 1 2\ng\nf 1 3 4\n", "1:a=1;2:b=1;"},
    /* A triangle of no area, whose neighbour is split to close the crack. */
    {POINTS "v 4 0 0\ng a\nf 1 2 3\ng b\nf 1 5 4\nf 5 3 4\ng cap\nf 1 3 5\n", "1:a=1;2:b=2;"},
    {MSH2 "$PhysicalNames\n3\n1 5 \"wire\"\n2 5 \"a b\"\n2 6 \"unused\"\n$EndPhysicalNames\n" NODES
          "$Elements\n4\n1 1 2 5 1 1 2\n2 2 2 5 1 1 2 3\n3 2 2 8 1 1 2 3\n4 2 2 8 2 1 3 4\n$EndElements\n",
     "5:a b=1;8:=3;"},
    {MSH2 NODES "$Elements\n2\n1 2 2 0 1 1 2 3\n2 2 0 1 3 4\n$EndElements\n", ""},
    {MSH2 CORNER "$Elements\n2\n1 4 2 1 1 1 2 3 4\n2 4 2 4 1 1 2 3 4\n$EndElements\n",
     "1:=6.449489743;4:=6.449489743;"},
    {MSH2 "$PhysicalNames\n1\n3 1 \"body\"\n$EndPhysicalNames\n" CORNER
          "$Elements\n3\n1 2 2 1 1 1 2 3\n2 2 2 0 1 1 2 4\n3 4 2 1 1 1 2 3 4\n$EndElements\n",
     "2:body=3;1:=2;"},
    {"solid a\n" FIRST "endsolid a\nsolid b c\n" SECOND "endsolid\n", "1:a=1;2:b c=2;"},
    {"solid a " FIRST "endsolid a solid b " SECOND "endsolid b", "1:a=1;2:b=2;"},
    {"solid\n" FIRST SECOND "endsolid\n", ""},
    {"$HMNAME PROP                   7\"skin\" 4\n$ANSA_NAME_COMMENT;9;PSHELL;door;~\n" GRIDS,
     "7:skin=1;9:door=2;"},
    {"$ Femap Property 7 : skin\n$ Pset: \"door\" will be imported as: \"pshell.9\"\n" GRIDS,
     "7:skin=1;9:door=2;"},
    {UNV_KITE "-1\n2467\n3 0 0 0 0 0 0 3\nall\n8 10 0 0 7 20 0 0\n8 20 0 0\n"
              "4 0 0 0 0 0 0 1\nnodes\n7 10 0 0\n-1\n-1\n2417\n5 0 0 0 0 1\nold one\n8 20\n-1\n",
     "3:all=3;5:old one=2;"},
};

static void test_reading_and_refining(void)
{
    for (size_t i = 0; i < sizeof FILES / sizeof *FILES; i++)
        for (int way = 0; way < 3; way++) {
            em_mesh *mesh = parse(FILES[i].text, way == 1 ? 0.7 : 0, way == 2 ? 3 : 1);
            check_regions(mesh, FILES[i].regions);
            em_mesh_destroy(&mesh);
        }
}

static void test_writing(const char *extension, const char *expected)
{
    char path[64];
    snprintf(path, sizeof path, "regions-%ld.%s", (long)getpid(), extension);
    em_mesh *mesh = parse(KITE, 2, 1), *copy;
    CHECK_OK(em_mesh_write(mesh, path));
    CHECK_OK(em_mesh_read(&(em_mesh_source){.path = path, .unit = 1}, &copy));
    remove(path);
    CHECK(copy->triangle_count == mesh->triangle_count);
    check_regions(copy, expected);
    em_mesh_destroy(&copy);
    em_mesh_destroy(&mesh);
}

/* A mesh whose borders change it knows the checksum that it has without them. */
static void test_earlier_checksum(void)
{
    em_mesh *with = parse(KITE, 0.7, 1), *without = parse(POINTS "f 1 2 3\nf 1 3 4\n", 0.7, 1);
    CHECK(em_mesh_checksum(with) != em_mesh_checksum(without));
    CHECK(with->plain_checksum == em_mesh_checksum(without));
    em_mesh_destroy(&with);
    em_mesh_destroy(&without);
}

static void test_refining_a_mesh(void)
{
    em_mesh *mesh = parse(KITE, 0, 1), *finer;
    CHECK_OK(em_mesh_refine(mesh, 1.5, &finer));
    CHECK(finer->triangle_count == 8 && finer->rwg_count == 8);
    check_regions(finer, "1:a=1;2:both=3;3:b=2;");
    em_mesh_destroy(&finer);
    em_mesh_destroy(&mesh);
}

int main(void)
{
    test_refining_a_mesh();
    test_reading_and_refining();
    test_writing("msh", "1:a=1;2:both=3;3:b=2;");
    test_writing("obj", "1:a=1;2:both=3;3:b=2;");
    test_writing("unv", "1:a=1;2:both=3;3:b=2;");
    test_writing("bdf", "1:a=1;3:b=2;");
    test_writing("stl", "1:a=1;2:b=2;");
    test_earlier_checksum();
    return 0;
}

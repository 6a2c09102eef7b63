/*
 * Each file in boxes/, given as an argument, is the box 1 x 2 x 3 in some dialect. Bad files name their
 * fault.
 */
#include "base/text.h"
#include "mesh/io/read.h"
#include "mesh/repair/repair.h"
#include "support/check.h"

#include <string.h>

static int parse(const char *name, const char *bytes, size_t size, em_mesh_facts *facts)
{
    em_soup soup = {0};
    em_mesh *mesh = NULL;
    int status = em_soup_parse(name, bytes, size, 1, &soup);
    if (status == ECHOMOT_OK)
        status = em_mesh_from_soup(&soup, 0, &mesh);
    if (status == ECHOMOT_OK)
        status = em_mesh_measure(mesh, facts);
    em_mesh_destroy(&mesh);
    em_pool_free(&soup.pool);
    return status;
}

static bool is_box(const em_mesh_facts *facts)
{
    return facts->closed && fabs(facts->area - 22) < 1e-9 && fabs(facts->volume - 6) < 1e-9;
}

static void test_box(const char *path)
{
    em_pool pool = {0};
    em_mesh_facts facts;
    char *bytes;
    size_t size;
    CHECK_OK(em_file_read(&pool, path, &bytes, &size));
    CHECK_THAT(parse(path, bytes, size, &facts) == ECHOMOT_OK, "%s: %s", path, em_error_message());
    CHECK_THAT(is_box(&facts), "%s has area %g and volume %g", path, facts.area, facts.volume);
    /* Content outranks the extension, where the content has a keyword or a count to go by. */
    if (!strstr(path, "/no_")) {
        const char *misnamed = em_text_format(&pool, "%s%s", path, strstr(path, ".obj") ? ".stl" : ".obj");
        CHECK_THAT(parse(misnamed, bytes, size, &facts) == ECHOMOT_OK && is_box(&facts), "%s", misnamed);
    }
    /* A format with counts or closing marks never passes off a part as the whole. */
    const bool counted = strstr(path, ".msh") || strstr(path, ".ply") || strstr(path, ".unv");
    for (size_t cut = 0; counted && cut < size; cut += 3)
        CHECK_THAT(parse(path, bytes, cut, &facts) != ECHOMOT_OK || is_box(&facts), "%s, %zu bytes", path,
                   cut);
    em_pool_free(&pool);
}

#define MSH2 "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
#define NODES "$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n"
#define VERTICES "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
#define GRIDS "GRID,1\nGRID,2,,1.\nGRID,3,,,1.\n"

static const struct {
    const char *name, *text, *message;
} BAD_FILES[] = {
    {"a.obj", " \n", "empty"},
    {"a.txt", "hello\n", "no known format"},
    {"a.obj", "# vtk DataFile Version 3.0\n", "VTK"},
    {"a.txt", "ISO-10303-21;\n", "STEP"},
    {"a.stl", "\x1F\x8B\x08", "gzip"},
    {"a.x_t", "hello\n", "Parasolid"},
    {"a.msh", "$NOD\n", "version 1 "},
    {"a.msh", "$MeshFormat\n4 0 8\n$EndMeshFormat\n", "version 4.0"},
    {"a.msh", MSH2 "$Nodes\n2000000000\n1 0 0 0\n", "line 5: the number of nodes is 2000000000, more than"},
    {"a.msh", MSH2 NODES, "no triangles"},
    {"a.msh", MSH2 NODES "$Elements\n1\n1 2 0 1 2 4\n$EndElements\n", "node 4,"},
    {"a.msh", MSH2 NODES "$Elements\n1\n1 34 0 3 1 2 3\n$EndElements\n", "type 34"},
    {"a.msh", MSH2 NODES "$Nodes\n1\n3 0 2 0\n$EndNodes\n$Elements\n1\n1 2 0 1 2 3\n$EndElements", "twice"},
    {"a.msh",
     MSH2 "$PartitionedEntities\n$EndPartitionedEntities\n" NODES
          "$Elements\n2\n1 2 0 1 2 3\n2 4 0 1 2 3 3\n$EndElements\n",
     "partitioned"},
    {"a.off", "OFF\n99999999999 1 0\n", "more than the remaining"},
    {"a.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 3\n", "line 6: expected a vertex index from 0 to 2"},
    {"a.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n2 0 0\n3 0 1 2\n", "zero area"},
    {"a.ply", "ply\nformat ascii 2.0\nend_header\n", "version 2"},
    {"a.ply", "ply\nformat ascii 1.0\nelement vertex 4000000000\nend_header\n", "more than the remaining"},
    {"a.obj", VERTICES, "no triangles"},
    {"a.obj", VERTICES "v 0,5 1 2\n", "decimal point"},
    {"a.obj", VERTICES "v nan 1 2\n", "line 4: expected a coordinate"},
    {"a.obj", VERTICES "v 1 2\nv 3 4 5\n", "line 4: a vertex needs 3"},
    {"a.obj", VERTICES "v 1e200 0 0\nf 1 2 4\n", "within 1e+30"},
    {"a.obj", VERTICES "f 0 1 2\n", "counts from 1"},
    {"a.obj", VERTICES "f 1 2 -4\n", "found -4"},
    {"a.obj", VERTICES "surf 0 1 0 1 1 2 3\n", "free-form"},
    {"a.stl", "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1", "cut short"},
    {"a.bdf", GRIDS "CTRIA3,1,1,1,2\n", "line 4: expected the number of a grid point"},
    {"a.bdf", GRIDS "CTRIA3 1 1 1 2 3\n", "8 columns"},
    {"a.bdf", GRIDS "=,*1,=,*1.\n", "replication"},
    {"a.bdf", GRIDS "GRID,4,7\n", "coordinate system 7"},
    {"a.bdf", GRIDS "GRID,4,7\nCORD2R,7,7,,,,,,1.\n,1.\n", "rests on itself"},
    {"a.bdf", GRIDS "CHEXA,1,1,1,2,3,1,2,3,+A\n+B,1,2\n", "must follow it"},
    {"a.bdf", GRIDS "BEGIN SUPER=1\n", "superelements"},
    {"a.bdf", GRIDS "INCLUDE 'absent.bdf'\n", "absent.bdf"},
    {"a.bdf", GRIDS "INCLUDE ", "needs the name of a file"},
    {"a.unv", "    -1\n  2412\n1 115 1 1 7 7\n1 2 3 4 5 6 7\n    -1\n", "descriptor 115 with 7 nodes"},
    {"a.unv", "    -1\n  151\nname\n    -1\n", "no UNV dataset of nodes"},
};

static void test_bad_files(void)
{
    em_mesh_facts facts;
    for (size_t i = 0; i < sizeof BAD_FILES / sizeof *BAD_FILES; i++) {
        CHECK_THAT(parse(BAD_FILES[i].name, BAD_FILES[i].text, strlen(BAD_FILES[i].text), &facts) ==
                       ECHOMOT_ERR_INPUT,
                   "%s", BAD_FILES[i].text);
        CHECK_THAT(strstr(em_error_message(), BAD_FILES[i].message), "'%s' lacks '%s'", em_error_message(),
                   BAD_FILES[i].message);
    }
    char stl[84 + 50] = "solid";
    stl[83] = 0x7F;
    CHECK(parse("a.stl", stl, sizeof stl, &facts) == ECHOMOT_ERR_INPUT);
    CHECK(strstr(em_error_message(), "more than the remaining"));
}

int main(int argc, char **argv)
{
    CHECK(argc > 1);
    for (int i = 1; i < argc; i++)
        test_box(argv[i]);
    test_bad_files();
    return 0;
}

#include "fuzz.h"

#include "mesh/io/read.h"
#include "mesh/repair/repair.h"
#include "support/check.h"

#include <string.h>

int stand_in_text_read(em_pool *pool, const char *path, char **text) __asm__("__wrap_em_text_read");

/* The linker sends Nastran's INCLUDE here, so that no input opens a file. */
int stand_in_text_read(em_pool *pool, const char *path, char **text)
{
    const char *deck =
        strstr(path, "self") ? "INCLUDE self" : "GRID,1\nGRID,2,,1.\nGRID,3,,,1.\nCTRIA3,1,1,1,2,3";
    TRY(EM_ALLOC(pool, *text, strlen(deck) + 1));
    memcpy(*text, deck, strlen(deck) + 1);
    return ECHOMOT_OK;
}

static int parse(int (*read)(em_reader *), em_word file, em_soup *soup)
{
    if (!read)
        return em_soup_parse(file.length % 2 ? "input.stl" : "input", file.text, file.length, 1, soup);
    em_reader reader = {.cursor = em_cursor_over(file), .path = "folder/input", .soup = soup};
    reader.cursor.binary = read == em_read_stl && memchr(file.text, 0, file.length);
    int status = read(&reader);
    if (status == ECHOMOT_OK)
        status = em_reader_finish(&reader);
    em_pool_free(&reader.pool);
    return status;
}

/* For a third of the inputs, a length that splits the longest edges a few times. */
static double choose_max_edge(const em_soup *soup, size_t size)
{
    if (size % 3 != 0 || soup->triangle_count > 40)
        return 0;
    const em_box box = em_soup_box(soup);
    return vec3_distance(box.low, box.high) / 5;
}

int fuzz_reader(int (*read)(em_reader *), const uint8_t *data, size_t size)
{
    em_soup soup = {0};
    em_mesh *mesh = NULL;
    const bool parsed = parse(read, (em_word){(const char *)data, size}, &soup) == ECHOMOT_OK;
    const double max_edge = parsed ? choose_max_edge(&soup, size) : 0;
    if (parsed && em_mesh_from_soup(&soup, max_edge, &mesh) == ECHOMOT_OK) {
        em_mesh_facts facts;
        CHECK_OK(em_mesh_measure(mesh, &facts));
        CHECK(isfinite(facts.area) && facts.min_edge > 0 && facts.min_quality > 0);
        CHECK(max_edge == 0 || facts.max_edge <= max_edge);
    }
    em_mesh_destroy(&mesh);
    em_pool_free(&soup.pool);
    return 0;
}

/* STL, text or binary. The normals are not read: orientation is found from the geometry. */
#include "base/log.h"
#include "base/sort.h"
#include "mesh/io/formats.h"
#include "mesh/io/put.h"

enum { HEADER_BYTES = 80, COUNT_BYTES = 4, NORMAL_BYTES = 12, ATTRIBUTE_BYTES = 2, FACET_BYTES = 50 };

bool em_is_binary_stl(em_cursor file)
{
    if (file.end - file.at < HEADER_BYTES + COUNT_BYTES)
        return false;
    file.binary = true;
    file.at += HEADER_BYTES;
    const int64_t count = em_take_integer(&file, EM_U32, 0, INT64_MAX, "a count");
    return count * FACET_BYTES == file.end - file.at;
}

static int read_binary(em_reader *reader)
{
    em_cursor *cursor = &reader->cursor;
    em_soup *soup = reader->soup;
    em_skip_bytes(cursor, HEADER_BYTES);
    int64_t count = em_take_count(cursor, EM_U32, FACET_BYTES, "the binary STL's number of triangles");
    if (count == 0 && (cursor->end - cursor->at) % FACET_BYTES == 0)
        count = (cursor->end - cursor->at) / FACET_BYTES; /* a writer that could not go back to fill it in */
    for (int64_t t = 0; t < count; t++) {
        const em_global first = soup->vertex_count;
        em_skip_bytes(cursor, NORMAL_BYTES);
        for (int k = 0; k < 3; k++)
            TRY(em_soup_add_vertex(soup, em_take_point(cursor, EM_F32)));
        TRY(em_soup_add_triangle(soup, first, first + 1, first + 2));
        em_skip_bytes(cursor, ATTRIBUTE_BYTES);
    }
    if (cursor->at < cursor->end)
        em_warn("mesh: ignored %td bytes after the %d triangles that the STL header counts",
                cursor->end - cursor->at, soup->triangle_count);
    return cursor->status;
}

static int read_facet(em_reader *reader)
{
    em_cursor *cursor = &reader->cursor;
    em_cursor_accept(cursor, "normal");
    for (int k = 0; k < 4 && !em_cursor_accept(cursor, "outer"); k++)
        em_take_word(cursor); /* may be nan, or missing */
    em_cursor_expect(cursor, "loop");
    em_cursor_expect(cursor, "vertex");
    do {
        TRY(em_reader_corner(reader, reader->soup->vertex_count));
        TRY(em_soup_add_vertex(reader->soup, em_take_point(cursor, EM_F64)));
    } while (em_cursor_accept(cursor, "vertex"));
    em_cursor_expect(cursor, "endloop");
    em_cursor_expect(cursor, "endfacet");
    return em_reader_face(reader);
}

/* A name is the rest of the line, unless the whole file is on one line. */
static em_word take_name(em_cursor *cursor)
{
    const char *start = cursor->at;
    while (em_cursor_more_on_line(cursor)) {
        em_cursor ahead = *cursor;
        if (em_cursor_accept(&ahead, "facet") && em_cursor_accept(&ahead, "normal"))
            break;
        em_take_word(cursor);
    }
    return em_word_trim((em_word){start, (size_t)(cursor->at - start)});
}

/* Each solid is a region, and those of one name are the same. */
static int start_solid(em_reader *reader, em_word name, int32_t *solids)
{
    ++*solids;
    if (name.length > 0)
        return em_reader_named(reader, name, &reader->label);
    return em_soup_group(reader->soup, (em_group){.serial = *solids}, &reader->label);
}

/* On one line, the next solid starts within what seems to be the name after endsolid. */
static void skip_end(em_cursor *cursor)
{
    em_cursor ahead = *cursor, rest = em_cursor_over(take_name(cursor));
    if (!em_cursor_more_on_line(cursor))
        return;
    while (em_cursor_more(&rest)) {
        ahead.at = rest.at;
        if (em_word_is(em_take_word(&rest), "solid"))
            *cursor = ahead;
    }
}

int em_read_stl(em_reader *reader)
{
    em_cursor *cursor = &reader->cursor;
    if (cursor->binary)
        return read_binary(reader);
    bool ended = false;
    int32_t solids = 0;
    while (em_cursor_more(cursor)) {
        const em_word word = em_take_word(cursor);
        ended = em_word_starts(word, "endsolid") || em_word_is(word, "end");
        if (em_word_is(word, "facet"))
            TRY(read_facet(reader));
        else if (em_word_starts(word, "solid"))
            TRY(start_solid(reader, take_name(cursor), &solids));
        else if (ended || em_word_is(word, "color"))
            skip_end(cursor);
        else
            return em_cursor_unexpected(cursor, "solid, facet or endsolid", word);
    }
    /* A single solid without a name is no region. */
    for (em_global f = 0; solids == 1 && !reader->soup->regions.list[0].name[0] && f < reader->faces.count;
         f++)
        reader->faces.labels[f] = 0;
    if (!ended)
        em_warn("mesh: the STL file has no endsolid; is it cut short?");
    return ECHOMOT_OK;
}

static void write_binary(const em_mesh *mesh, FILE *file)
{
    fprintf(file, "%-80s", "binary STL from echomot, in metres");
    em_put_little_endian(file, (uint64_t)mesh->triangle_count, 4);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        em_put_binary_point(file, vec3_unit(em_area_vector(mesh->vertices, mesh->triangles[t])), true);
        for (int k = 0; k < 3; k++)
            em_put_binary_point(file, mesh->vertices[mesh->triangles[t][k]], true);
        em_put_little_endian(file, 0, 2);
    }
}

static void write_solid_line(const em_mesh *mesh, const char *keyword, int32_t region, FILE *file)
{
    fputs(keyword, file);
    if (region >= 0)
        em_put_region_name(&mesh->regions.list[region], "", file);
    fputc('\n', file);
}

/* Each region is a solid. */
static int write_text(const em_mesh *mesh, em_pool *pool, FILE *file)
{
    int32_t *choice, open = -1;
    TRY(em_choose_regions(mesh, "STL", pool, &choice));
    em_keyed *order, *spare;
    TRY(EM_ALLOC(pool, order, mesh->triangle_count));
    TRY(EM_ALLOC(pool, spare, mesh->triangle_count));
    for (em_global t = 0; t < mesh->triangle_count; t++)
        order[t] = (em_keyed){(uint64_t)choice[mesh->regions.count ? mesh->regions.label[t] : 0] + 1, t};
    em_keyed_sort(order, spare, (size_t)mesh->triangle_count, 32);
    for (em_global i = 0; i < mesh->triangle_count; i++) {
        const em_global t = order[i].item;
        const int32_t region = (int32_t)order[i].key - 1;
        if (i > 0 && region != open)
            write_solid_line(mesh, "endsolid ", open, file);
        if (i == 0 || region != open)
            write_solid_line(mesh, "solid ", region, file);
        open = region;
        const vec3 normal = vec3_unit(em_area_vector(mesh->vertices, mesh->triangles[t]));
        fprintf(file, "facet normal %.8e %.8e %.8e\n outer loop\n", normal.x, normal.y, normal.z);
        for (int k = 0; k < 3; k++) {
            const vec3 p = mesh->vertices[mesh->triangles[t][k]];
            fprintf(file, "  vertex %.16e %.16e %.16e\n", p.x, p.y, p.z);
        }
        fputs(" endloop\nendfacet\n", file);
    }
    write_solid_line(mesh, "endsolid ", open, file);
    return ECHOMOT_OK;
}

static double in_single_precision(double value)
{
    return (float)value;
}

static bool is_one_region(const em_mesh *mesh)
{
    for (em_global t = 1; t < mesh->triangle_count; t++)
        if (mesh->regions.label[t] != mesh->regions.label[0])
            return false;
    return true;
}

/* Only text can tell regions apart. */
int em_write_stl(const em_mesh *mesh, FILE *file)
{
    if (!em_survives_rounding(mesh, in_single_precision)) {
        em_warn("mesh: writing STL as text, since binary STL's single precision would distort this mesh, "
                "which lies "
                "far from the origin for the size of its details; other programs may still read it in single "
                "precision");
    } else if (mesh->regions.count == 0 || is_one_region(mesh)) {
        write_binary(mesh, file);
        return ECHOMOT_OK;
    }
    em_pool pool = {0};
    const int status = write_text(mesh, &pool, file);
    em_pool_free(&pool);
    return status;
}

/* Wavefront OBJ. Groups, objects and materials are regions. Normals and textures do not matter. */
#include "mesh/io/formats.h"
#include "mesh/io/put.h"

#include <string.h>

/* A weight, a colour or both may follow the position. */
static int read_vertex(em_reader *reader)
{
    em_cursor *cursor = &reader->cursor;
    vec3 point = {0};
    size_t count = 0;
    for (; em_cursor_more_on_line(cursor); count++) {
        const double value = em_take_real(cursor, EM_F64, "a coordinate");
        if (count < 3)
            point.at[count] = value;
    }
    if (count != 3 && count != 4 && count != 6 && count != 7)
        return em_cursor_fail(cursor, "a vertex needs 3 coordinates, but has %zu numbers", count);
    return em_soup_add_vertex(reader->soup, point);
}

/* A corner is v, v/vt, v//vn or v/vt/vn. A negative v counts back from the latest vertex. */
static int read_face(em_reader *reader)
{
    em_cursor *cursor = &reader->cursor;
    const em_global known = reader->soup->vertex_count;
    while (em_cursor_more_on_line(cursor)) {
        em_word word = em_take_word(cursor);
        const char *slash = memchr(word.text, '/', word.length);
        if (slash)
            word.length = (size_t)(slash - word.text);
        const int64_t index = em_word_integer(cursor, word, -known, INT64_MAX, "the index of a vertex");
        if (index == 0)
            return em_cursor_fail(cursor, "a face uses vertex 0, but OBJ counts from 1");
        TRY(em_reader_corner(reader, index > 0 ? index : known + 1 + index));
    }
    if (reader->corner_count < 3)
        return em_cursor_fail(cursor, "a face needs 3 corners, but has %d", reader->corner_count);
    return em_reader_face(reader);
}

static bool is_keyword(em_word word)
{
    for (size_t i = 0; i < word.length; i++) {
        const char c = word.text[i];
        const bool letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
        if (!letter && !(i > 1 && c >= '0' && c <= '9'))
            return false;
    }
    return true;
}

/* The labels of the latest g, o and usemtl statements, which all hold at once. */
typedef struct {
    int32_t groups, object, material;
} grouping;

/* The rest of the line, which may have spaces in it. */
static em_word take_name(em_cursor *cursor)
{
    em_word name = {cursor->at, 0};
    while (em_cursor_more_on_line(cursor)) {
        const em_word word = em_take_word(cursor);
        name.text = name.length ? name.text : word.text;
        name.length = (size_t)(word.text + word.length - name.text);
    }
    return name;
}

static int read_grouping(em_reader *reader, em_word keyword, grouping *now)
{
    if (em_word_is(keyword, "g")) {
        for (now->groups = 0; em_cursor_more_on_line(&reader->cursor);) {
            int32_t label;
            TRY(em_reader_named(reader, em_take_word(&reader->cursor), &label));
            TRY(em_soup_unite(reader->soup, label, &now->groups));
        }
    } else {
        TRY(em_reader_named(reader, take_name(&reader->cursor),
                            em_word_is(keyword, "o") ? &now->object : &now->material));
    }
    reader->label = now->groups;
    TRY(em_soup_unite(reader->soup, now->object, &reader->label));
    return em_soup_unite(reader->soup, now->material, &reader->label);
}

int em_read_obj(em_reader *reader)
{
    em_cursor *cursor = &reader->cursor;
    cursor->comment = '#';
    cursor->joins_lines = true;
    reader->first_index = 1;
    grouping now = {0};
    while (em_cursor_more(cursor)) {
        const em_word keyword = em_take_word(cursor);
        if (em_word_is(keyword, "v"))
            TRY(read_vertex(reader));
        else if (em_word_is(keyword, "f") || em_word_is(keyword, "fo"))
            TRY(read_face(reader));
        else if (em_word_is(keyword, "g") || em_word_is(keyword, "o") || em_word_is(keyword, "usemtl"))
            TRY(read_grouping(reader, keyword, &now));
        else if (em_word_is(keyword, "surf"))
            return em_cursor_fail(cursor, "free-form OBJ surfaces are not supported; export polygons");
        else if (!is_keyword(keyword))
            return em_cursor_unexpected(cursor, "an OBJ keyword such as v or f, then a space", keyword);
        reader->ignored += em_word_is(keyword, "l") || em_word_is(keyword, "p");
        while (em_cursor_more_on_line(cursor))
            em_take_word(cursor);
    }
    return cursor->status;
}

static void write_groups(const em_mesh *mesh, em_global triangle, FILE *file)
{
    const em_membership *in;
    fputc('g', file);
    for (int32_t k = 0, count = em_regions_of(mesh, triangle, &in); k < count; k++) {
        fputc(' ', file);
        em_put_region_name(&mesh->regions.list[in[k].region], " #\\", file);
    }
    fputc('\n', file);
}

int em_write_obj(const em_mesh *mesh, FILE *file)
{
    em_put_vertices(mesh, "v ", file);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        if (mesh->regions.count > 0 && mesh->regions.label[t] != (t > 0 ? mesh->regions.label[t - 1] : 0))
            write_groups(mesh, t, file);
        fputc('f', file);
        em_put_corners(mesh->triangles[t], 1, 0, file);
    }
    return ECHOMOT_OK;
}

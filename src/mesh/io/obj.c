/* Wavefront OBJ. Only vertices and faces matter; groups, normals, textures and materials do not. */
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

int em_read_obj(em_reader *reader)
{
    em_cursor *cursor = &reader->cursor;
    cursor->comment = '#';
    cursor->joins_lines = true;
    reader->first_index = 1;
    while (em_cursor_more(cursor)) {
        const em_word keyword = em_take_word(cursor);
        if (em_word_is(keyword, "v"))
            TRY(read_vertex(reader));
        else if (em_word_is(keyword, "f") || em_word_is(keyword, "fo"))
            TRY(read_face(reader));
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

int em_write_obj(const em_mesh *mesh, FILE *file)
{
    em_put_vertices(mesh, "v ", file);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        fputc('f', file);
        em_put_corners(mesh->triangles[t], 1, 0, file);
    }
    return ECHOMOT_OK;
}

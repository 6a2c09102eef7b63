/* Geomview OFF, text or binary. The keyword, [ST][C][N][4][n]OFF, says what a vertex holds. */
#include "base/log.h"
#include "mesh/io/formats.h"
#include "mesh/io/put.h"

#include <string.h>

typedef struct {
    int extras;       /* numbers after a vertex's position: normal, colour, texture */
    bool homogeneous; /* the position ends with a divisor */
    bool any_dimension;
    int dimension;
    bool by_line; /* each vertex and face ends its line, whose rest does not matter */
    int64_t vertices, faces;
} header;

static bool strip(em_word *word, const char *prefix)
{
    const size_t length = strlen(prefix);
    if (word->length < length || memcmp(word->text, prefix, length) != 0)
        return false;
    *word = (em_word){word->text + length, word->length - length};
    return true;
}

/* Leaves in `word` what follows the keyword, since some files run the first count on to it. */
static bool strip_keyword(em_word *word, header *h)
{
    h->extras = strip(word, "ST") ? 2 : 0;
    h->extras += strip(word, "C") ? 4 : 0;
    h->extras += strip(word, "N") ? 3 : 0;
    h->extras += strip(word, "C") ? 4 : 0; /* NCOFF is as common as CNOFF */
    h->homogeneous = strip(word, "4");
    h->any_dimension = strip(word, "n");
    return (strip(word, "OFF") || strip(word, "off")) &&
           (word->length == 0 || strchr("0123456789", word->text[0]));
}

bool em_is_off_keyword(em_word word)
{
    header h;
    return strip_keyword(&word, &h);
}

static bool has_lines(em_cursor cursor, int64_t count)
{
    for (; count > 0 && em_cursor_more(&cursor); count--)
        em_take_line(&cursor);
    return count == 0;
}

static header read_header(em_cursor *cursor)
{
    header h;
    em_cursor ahead = *cursor;
    em_word word = em_take_word(&ahead);
    if (strip_keyword(&word, &h))
        cursor->at = word.text;
    else
        h = (header){0};
    if (em_cursor_accept(cursor, "BINARY")) {
        em_take_line(cursor);
        cursor->binary = cursor->big_endian = true;
    }
    h.dimension = h.any_dimension ? (int)em_take_integer(cursor, EM_I32, 2, 3, "a dimension") : 3;
    h.vertices = em_take_count(cursor, EM_I32, 4, "the number of vertices");
    h.faces = em_take_count(cursor, EM_I32, 2, "the number of faces");
    if (cursor->binary || em_cursor_more_on_line(cursor))
        em_skip_numbers(cursor, EM_I32, 1); /* the number of edges */
    h.by_line = !cursor->binary && has_lines(*cursor, h.vertices + h.faces);
    return h;
}

static vec3 read_vertex(em_cursor *cursor, const header *h)
{
    vec3 point = {0};
    for (int d = 0; d < h->dimension; d++)
        point.at[d] = em_take_real(cursor, EM_F32, "a coordinate");
    if (h->homogeneous)
        point = vec3_scale(1 / em_take_real(cursor, EM_F32, "a fourth coordinate"), point);
    if (h->by_line)
        em_take_line(cursor);
    else
        em_skip_numbers(cursor, EM_F32, h->extras);
    return point;
}

int em_read_off(em_reader *reader)
{
    em_cursor *cursor = &reader->cursor;
    cursor->comment = '#';
    const header h = read_header(cursor);
    for (int64_t v = 0; v < h.vertices && !cursor->status; v++)
        TRY(em_soup_add_vertex(reader->soup, read_vertex(cursor, &h)));
    for (int64_t f = 0; f < h.faces; f++) {
        for (int64_t n = em_take_count(cursor, EM_I32, 2, "the number of corners"); n > 0; n--)
            TRY(em_reader_corner(reader,
                                 em_take_integer(cursor, EM_I32, 0, h.vertices - 1, "a vertex index")));
        TRY(em_reader_face(reader));
        if (cursor->binary)
            em_skip_numbers(cursor, EM_F32, em_take_count(cursor, EM_I32, 4, "the length of a colour"));
        else if (h.by_line)
            em_take_line(cursor);
    }
    if (!cursor->binary && em_cursor_more(cursor))
        em_warn("mesh: ignored what follows the %d faces that the OFF header counts", (int)h.faces);
    return cursor->status;
}

int em_write_off(const em_mesh *mesh, FILE *file)
{
    fprintf(file, "OFF\n%d %d 0\n", mesh->vertex_count, mesh->triangle_count);
    em_put_vertices(mesh, "", file);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        fputc('3', file);
        em_put_corners(mesh->triangles[t], 0, 0, file);
    }
    return ECHOMOT_OK;
}

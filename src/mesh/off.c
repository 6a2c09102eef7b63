#include "mesh/reader.h"

int em_read_off(em_reader *reader)
{
    em_cursor *cursor = &reader->cursor;
    cursor->comment = '#';
    em_cursor_expect(cursor, "OFF");
    const int64_t vertices = em_take_count(cursor, EM_I32, 6, "the number of vertices");
    const int64_t faces = em_take_count(cursor, EM_I32, 4, "the number of faces");
    em_take_line(cursor);
    for (int64_t v = 0; v < vertices && !cursor->status; v++) {
        TRY(em_soup_add_vertex(reader->soup, em_take_point(cursor, EM_F32)));
        em_take_line(cursor);
    }
    for (int64_t f = 0; f < faces && !cursor->status; f++) {
        for (int64_t n = em_take_count(cursor, EM_I32, 2, "the number of corners"); n > 0; n--)
            TRY(em_reader_corner(reader, em_take_integer(cursor, EM_I32, 0, vertices - 1, "a vertex index")));
        TRY(em_reader_face(reader));
        em_take_line(cursor);
    }
    return cursor->status;
}

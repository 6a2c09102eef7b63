#include "mesh/reader.h"

#include <errno.h>
#include <string.h>

int em_reader_corner(em_reader *reader, int64_t node)
{
    TRY(reader->cursor.status);
    TRY(EM_RESERVE(&reader->pool, reader->corners, reader->corner_count + 1));
    reader->corners[reader->corner_count++] = node;
    return ECHOMOT_OK;
}

int em_reader_face(em_reader *reader)
{
    const int64_t *c = reader->corners;
    for (int i = 2; i < reader->corner_count; i++)
        TRY(em_soup_add_triangle(reader->soup, (em_global)c[0], (em_global)c[i - 1], (em_global)c[i]));
    reader->corner_count = 0;
    return reader->cursor.status;
}

static int read_stream(FILE *file, em_reader *reader)
{
    char *bytes = NULL;
    size_t size = 0;
    while (!feof(file) && !ferror(file)) {
        TRY(EM_RESERVE(&reader->pool, bytes, size + 65536));
        size += fread(bytes + size, 1, 65536, file);
    }
    reader->cursor = (em_cursor){.start = bytes, .at = bytes, .end = bytes + size};
    return em_cursor_accept(&reader->cursor, "ply") ? em_read_ply(reader) : em_read_off(reader);
}

int em_soup_read(const char *path, em_soup *soup)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return em_fail(ECHOMOT_ERR_INPUT, "%s", strerror(errno));
    em_reader reader = {.soup = soup};
    const int status = read_stream(file, &reader);
    fclose(file);
    em_pool_free(&reader.pool);
    return status;
}

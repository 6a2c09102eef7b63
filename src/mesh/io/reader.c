#include "mesh/io/reader.h"

#include <string.h>

int em_reader_node(em_reader *reader, int64_t tag, vec3 position)
{
    TRY(reader->cursor.status);
    TRY(EM_RESERVE(&reader->pool, reader->tags, reader->soup->vertex_count + 1));
    reader->tags[reader->soup->vertex_count] = tag;
    return em_soup_add_vertex(reader->soup, position);
}

int em_reader_group(em_reader *reader, em_group_kind kind, int64_t number)
{
    reader->label = 0;
    if (number <= 0 || number > INT32_MAX)
        return ECHOMOT_OK;
    return em_soup_group(reader->soup, (em_group){.kind = kind, .number = (int32_t)number}, &reader->label);
}

int em_reader_named(em_reader *reader, em_word name, int32_t *label)
{
    *label = 0;
    if (name.length == 0)
        return ECHOMOT_OK;
    return em_soup_group(reader->soup, (em_group){.name = name.text, .name_length = name.length}, label);
}

int em_reader_corner(em_reader *reader, int64_t node)
{
    TRY(reader->cursor.status);
    if (reader->corner_count == EM_MESH_MAX_CORNERS)
        return em_cursor_fail(&reader->cursor, "a face has more than %d corners, which is the limit",
                              EM_MESH_MAX_CORNERS);
    TRY(EM_RESERVE(&reader->pool, reader->corners, reader->corner_count + 1));
    reader->corners[reader->corner_count++] = node;
    return ECHOMOT_OK;
}

int em_reader_edges(em_reader *reader, const char *pairs, const int64_t *nodes, int each)
{
    em_elements *list = &reader->edges;
    for (; *pairs && each > 0; pairs += 2 + (pairs[2] == ' '), nodes += each) {
        if (nodes[0] < 0)
            continue;
        if (list->count == INT32_MAX - 1)
            return em_cursor_fail(&reader->cursor, "too many elements of higher order");
        TRY(EM_RESERVE(&reader->pool, list->at, list->size + 3 + (size_t)each));
        int64_t *edge = list->at + list->size;
        edge[0] = 2 + each;
        edge[1] = reader->corners[pairs[0] - '0'];
        memcpy(edge + 2, nodes, (size_t)each * sizeof *edge);
        edge[2 + each] = reader->corners[pairs[1] - '0'];
        list->size += 3 + (size_t)each;
        list->count++;
    }
    return ECHOMOT_OK;
}

static int end_element(em_reader *reader, em_elements *list)
{
    const size_t corners = (size_t)reader->corner_count;
    reader->corner_count = 0;
    TRY(reader->cursor.status);
    if (corners < 3) {
        reader->ignored++;
        return ECHOMOT_OK;
    }
    if (list->count++ == EM_MESH_MAX_TRIANGLES)
        return em_cursor_fail(&reader->cursor, "more than %d elements, which is the limit",
                              EM_MESH_MAX_TRIANGLES);
    TRY(EM_RESERVE(&reader->pool, list->at, list->size + 1 + corners));
    TRY(EM_RESERVE(&reader->pool, list->labels, list->count));
    list->labels[list->count - 1] = reader->label;
    list->at[list->size] = (int64_t)corners;
    memcpy(list->at + list->size + 1, reader->corners, corners * sizeof *list->at);
    list->size += 1 + corners;
    return ECHOMOT_OK;
}

int em_reader_face(em_reader *reader)
{
    return end_element(reader, &reader->faces);
}

int em_reader_solid(em_reader *reader)
{
    return end_element(reader, &reader->solids);
}

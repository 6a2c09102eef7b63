/* From the nodes and elements of a file to the triangles of a soup. */
#include "base/log.h"
#include "mesh/io/midside.h"
#include "mesh/io/read.h"
#include "mesh/io/skin.h"
#include "mesh/lookup.h"
#include "mesh/polygon.h"

#include <inttypes.h>

static int index_tags(em_reader *reader, em_lookup *by_tag)
{
    const em_soup *soup = reader->soup;
    TRY(em_lookup_create(&reader->pool, reader->tags, sizeof *reader->tags, (size_t)soup->vertex_count,
                         by_tag));
    for (em_global v = 0; v < soup->vertex_count; v++) {
        const em_global first = em_lookup_add(by_tag, v);
        if (first != v && vec3_distance(soup->vertices[first], soup->vertices[v]) != 0)
            return em_fail(ECHOMOT_ERR_INPUT, "node %" PRId64 " is defined twice, in different places",
                           reader->tags[v]);
    }
    return ECHOMOT_OK;
}

/* Replaces each node by the index of its vertex. A missing one is an error or, if `optional`, becomes -1. */
static int resolve(const em_reader *reader, const em_lookup *by_tag, bool optional, em_elements *list)
{
    for (size_t i = 0; i < list->size; i += 1 + (size_t)list->at[i])
        for (int64_t *node = &list->at[i + 1]; node <= &list->at[i] + list->at[i]; node++) {
            const int64_t index = reader->tags ? em_lookup_find(by_tag, node) : *node - reader->first_index;
            const bool missing = index < 0 || index >= reader->soup->vertex_count;
            if (missing && !optional)
                return em_fail(ECHOMOT_ERR_INPUT,
                               "an element uses node %" PRId64 ", which is not among the file's %d nodes",
                               *node, reader->soup->vertex_count);
            *node = missing ? -1 : index;
        }
    return ECHOMOT_OK;
}

static int split_faces(em_reader *reader)
{
    const em_elements *faces = &reader->faces;
    em_polygon polygon = {.pool = &reader->pool};
    em_midsides midsides;
    TRY(em_midsides_create(reader, &midsides));
    int64_t split = 0;
    for (size_t i = 0, f = 0; i < faces->size; i += 1 + (size_t)faces->at[i], f++) {
        for (size_t k = 1; k <= (size_t)faces->at[i]; k++)
            TRY(em_polygon_add(&polygon, (em_global)faces->at[i + k]));
        const em_global first = reader->soup->triangle_count;
        TRY(em_polygon_split(&polygon, reader->soup));
        TRY(em_soup_label(reader->soup, first, faces->labels[f]));
        if (midsides.count > 0)
            TRY(em_midsides_curve_face(&midsides, &faces->at[i + 1], faces->at[i], first, reader->soup));
        split += faces->at[i] > 3;
    }
    em_log_change("split", split, "polygon into triangles", "polygons into triangles");
    if (polygon.tangled > 0)
        em_warn("mesh: polygons that cross themselves, and may be split wrongly: %d", polygon.tangled);
    return ECHOMOT_OK;
}

int em_reader_finish(em_reader *reader)
{
    em_lookup by_tag = {0};
    if (reader->tags)
        TRY(index_tags(reader, &by_tag));
    TRY(resolve(reader, &by_tag, false, &reader->faces));
    TRY(resolve(reader, &by_tag, false, &reader->solids));
    TRY(resolve(reader, &by_tag, true, &reader->edges));
    em_log_change("ignored", reader->ignored, "point or line element", "point and line elements");
    if (reader->solids.count > 0)
        TRY(em_reader_skin(reader));
    TRY(split_faces(reader));
    return reader->edges.count > 0 ? em_midsides_finish(reader) : ECHOMOT_OK;
}

/* I-DEAS universal files: numbered datasets, each between two lines that hold only -1. */
#include "mesh/io/formats.h"
#include "mesh/io/put.h"

enum {
    UNITS = 164,
    NODES = 2411,
    NODES_781 = 781,
    NODES_15 = 15,
    ELEMENTS = 2412,
    ELEMENTS_780 = 780,
    ELEMENTS_71 = 71,
    GROUPS = 2467
};

enum { ELEMENT_ENTITY = 8 }; /* the type of a group's members that are elements */

/* Groups name elements by their labels, and may come before them. */
typedef struct {
    int64_t *face_tags, *solid_tags;
    em_map regions; /* by element tag: a label */
    int32_t count;
} groups;

/* Ranges of the descriptor, the number that gives an element's kind. */
enum {
    FIRST_SHELL = 41,
    LAST_SHELL = 96,
    FIRST_SOLID = 101,
    CUBIC_THICK_BRICK = 106,
    LAST_SOLID = 119,
    PYRAMID = 312
};

/*
 * Nodes run round the base, `order` to a side. A solid's last nodes run round its top in the same way, or
 * the very last is its apex.
 */
typedef struct {
    int nodes, base, top, order;
} layout;

enum { MAX_NODES = 32 };

static layout layout_of(int descriptor, int nodes)
{
    static const layout solids[] = {{4, 3, 1, 1},  {10, 3, 1, 2}, {5, 4, 1, 1},  {13, 4, 1, 2}, {6, 3, 3, 1},
                                    {12, 3, 3, 2}, {15, 3, 3, 2}, {18, 3, 3, 3}, {24, 3, 3, 3}, {8, 4, 4, 1},
                                    {16, 4, 4, 2}, {20, 4, 4, 2}, {32, 4, 4, 3}};
    if (descriptor >= FIRST_SHELL && descriptor <= LAST_SHELL) {
        /* Descriptors of triangles end in 1 to 3, except that 71 and 74 are swapped. */
        const int base = nodes == 3 || (nodes > 4 && descriptor % 10 <= 3) ? 3 : 4;
        return (layout){nodes, base, 0, nodes <= MAX_NODES ? nodes / base : 0};
    }
    if ((descriptor < FIRST_SOLID || descriptor > LAST_SOLID) && descriptor != PYRAMID)
        return (layout){nodes, 0, 0, 1};
    if (descriptor == CUBIC_THICK_BRICK && nodes == 24)
        return (layout){24, 4, 4, 3};
    for (size_t i = 0; i < sizeof solids / sizeof *solids; i++)
        if (solids[i].nodes == nodes)
            return solids[i];
    return (layout){0};
}

/* Takes the line that ends a dataset, if that comes next. A file that ends instead is cut short. */
static bool at_end(em_cursor *cursor)
{
    em_cursor ahead = *cursor;
    const em_word word = em_take_word(&ahead);
    if (word.length == 0)
        em_cursor_unexpected(&ahead, "the -1 that ends a dataset", word);
    else if (!em_word_is(word, "-1") || em_cursor_more_on_line(&ahead))
        return false;
    *cursor = ahead;
    return true;
}

/* A node is its label, two coordinate systems and a colour, then its position in the part's own system. */
static int read_nodes(em_reader *reader)
{
    em_cursor *cursor = &reader->cursor;
    while (!at_end(cursor)) {
        const int64_t label = em_take_integer(cursor, EM_I32, 0, INT64_MAX, "a node label");
        em_skip_numbers(cursor, EM_I32, 3);
        TRY(em_reader_node(reader, label, em_take_point(cursor, EM_F64)));
    }
    return cursor->status;
}

/* Beams have a line for their orientation before their nodes, though some writers leave it out for rods. */
static void skip_beam_record(em_cursor *cursor, int nodes)
{
    em_cursor ahead = *cursor;
    int words = 0;
    for (em_cursor_more(&ahead); words < 8 && em_cursor_more_on_line(&ahead); words++)
        em_take_word(&ahead);
    if (words != 2 || nodes != 2)
        *cursor = ahead;
}

/* The edges round a base or a top, whose first corner is `first` and whose nodes start at `labels`. */
static int add_ring(em_reader *reader, layout shape, int first, const int64_t *labels)
{
    for (int k = 0; k < shape.base; k++, labels += shape.order) {
        const char pair[] = {(char)('0' + first + k), (char)('0' + first + (k + 1) % shape.base), 0};
        TRY(em_reader_edges(reader, pair, labels + 1, shape.order - 1));
    }
    return ECHOMOT_OK;
}

/* Between a solid's base and its top, which starts at node `top`, lie layers of one node on each rising edge.
 */
static int add_edges(em_reader *reader, layout shape, int top, const int64_t *labels)
{
    const int ring = shape.base * shape.order, layers = shape.top ? (top - ring) / shape.base : 0;
    TRY(add_ring(reader, shape, 0, labels));
    if (shape.top > 1)
        TRY(add_ring(reader, shape, shape.base, labels + top));
    for (int k = 0; k < shape.base && layers > 0; k++) {
        const char pair[] = {(char)('0' + k), (char)('0' + shape.base + (shape.top > 1 ? k : 0)), 0};
        const int64_t rising[] = {labels[ring + k], labels[top - shape.base + k]};
        TRY(em_reader_edges(reader, pair, rising, layers));
    }
    const bool has_centre = !shape.top && shape.base == 4 && shape.nodes == 9;
    return has_centre ? em_reader_edges(reader, "02", &labels[8], 1) : ECHOMOT_OK;
}

static int read_element(em_reader *reader, int dataset, groups *g)
{
    em_cursor *cursor = &reader->cursor;
    const int64_t tag = em_take_integer(cursor, EM_I32, -INT32_MAX, INT64_MAX, "an element label");
    TRY(EM_RESERVE(&reader->pool, g->face_tags, reader->faces.count + 1));
    TRY(EM_RESERVE(&reader->pool, g->solid_tags, reader->solids.count + 1));
    g->face_tags[reader->faces.count] = g->solid_tags[reader->solids.count] = tag;
    em_skip_numbers(cursor, EM_I32, dataset == ELEMENTS_71);
    const int descriptor = (int)em_take_integer(cursor, EM_I32, 0, INT32_MAX, "an element descriptor");
    em_skip_numbers(cursor, EM_I32, dataset == ELEMENTS_780 ? 5 : 3);
    const int nodes = (int)em_take_integer(cursor, EM_I32, 1, INT32_MAX, "a number of nodes");
    const layout shape = layout_of(descriptor, nodes);
    if (shape.order == 0)
        return em_cursor_fail(cursor, "UNV elements of descriptor %d with %d nodes are not supported",
                              descriptor, nodes);
    if (descriptor < FIRST_SHELL && dataset != ELEMENTS_71)
        skip_beam_record(cursor, nodes);
    const int top = nodes - (shape.top == 1 ? 1 : shape.top * shape.order);
    int64_t labels[MAX_NODES] = {0};
    for (int i = 0; i < nodes && !cursor->status; i++) {
        const int64_t label = em_take_integer(cursor, EM_I32, 0, INT64_MAX, "a node label");
        if (i < MAX_NODES)
            labels[i] = label;
        if (i >= top ? (i - top) % shape.order == 0 : i < shape.base * shape.order && i % shape.order == 0)
            TRY(em_reader_corner(reader, label));
    }
    if (shape.order > 1 && !cursor->status)
        TRY(add_edges(reader, shape, top, labels));
    return shape.top ? em_reader_solid(reader) : em_reader_face(reader);
}

/* How many numbers describe each member of a group; 0 if the dataset holds no groups. */
static int member_size(int dataset)
{
    if (dataset == GROUPS || dataset == 2477 || dataset == 2452 || dataset == 2435)
        return 4;
    return dataset == 2432 || dataset == 2430 || dataset == 2429 || dataset == 2417 || dataset == 752 ? 2 : 0;
}

/* A line from the group's number to its size, a line with its name, then each member's type and tag. */
static int read_group(em_reader *reader, int member_numbers, groups *g)
{
    em_cursor *cursor = &reader->cursor;
    const int64_t number = em_take_integer(cursor, EM_I32, 0, INT32_MAX, "the number of a group");
    int64_t count = 0;
    while (em_cursor_more_on_line(cursor))
        count = em_take_integer(cursor, EM_I32, -INT32_MAX, INT32_MAX, "the size of a group");
    em_take_line(cursor);
    const em_word name = em_word_trim(em_take_line(cursor));
    int32_t own;
    TRY(em_soup_group(reader->soup,
                      (em_group){EM_SURFACE_GROUP, (int32_t)number, name.text, name.length, ++g->count},
                      &own));
    for (; count > 0 && !cursor->status; count--) {
        const int64_t type = em_take_integer(cursor, EM_I32, 0, INT32_MAX, "the type of a group's member");
        const uint64_t tag = (uint64_t)em_take_integer(cursor, EM_I32, 0, INT64_MAX, "a member's label");
        em_skip_numbers(cursor, EM_I32, member_numbers - 2);
        if (type != ELEMENT_ENTITY)
            continue;
        int32_t label = em_map_get(&g->regions, tag);
        TRY(em_soup_unite(reader->soup, own, &label));
        TRY(em_map_put(&reader->pool, &g->regions, tag, label));
    }
    return cursor->status;
}

static void label_elements(const groups *g, const int64_t *tags, em_elements *elements)
{
    for (em_global e = 0; tags && e < elements->count; e++)
        elements->labels[e] = em_map_get(&g->regions, (uint64_t)tags[e]);
}

static int read_dataset(em_reader *reader, groups *g)
{
    em_cursor *cursor = &reader->cursor;
    const int dataset = (int)em_take_integer(cursor, EM_I32, 0, INT32_MAX, "the number of a UNV dataset");
    em_take_line(cursor);
    if (dataset == NODES || dataset == NODES_781 || dataset == NODES_15)
        return read_nodes(reader);
    if (dataset == UNITS) {
        em_take_line(cursor);
        const double per_metre = em_take_real(cursor, EM_F64, "a factor for lengths");
        reader->stated_unit = per_metre > 0 ? 1 / per_metre : 0;
    }
    while (!at_end(cursor)) {
        if (dataset == ELEMENTS || dataset == ELEMENTS_780 || dataset == ELEMENTS_71) {
            TRY(read_element(reader, dataset, g));
        } else if (member_size(dataset)) {
            TRY(read_group(reader, member_size(dataset), g));
        } else {
            em_cursor_more(cursor);
            em_take_line(cursor);
        }
    }
    return cursor->status;
}

/* Datasets that we skip may hold a -1 as data, so whatever lies outside a dataset is passed over. */
int em_read_unv(em_reader *reader)
{
    em_cursor *cursor = &reader->cursor;
    bool opened = false;
    groups g = {0};
    while (em_cursor_more(cursor)) {
        if (at_end(cursor)) {
            opened = true;
            continue;
        }
        em_cursor ahead = *cursor;
        const em_word word = em_take_word(&ahead);
        if (opened && word.text[0] >= '1' && word.text[0] <= '9' && !em_cursor_more_on_line(&ahead))
            TRY(read_dataset(reader, &g));
        else
            em_take_line(cursor);
        opened = false;
    }
    if (!reader->tags)
        return em_fail(ECHOMOT_ERR_INPUT, "there is no UNV dataset of nodes: 2411, 781 or 15");
    label_elements(&g, g.face_tags, &reader->faces);
    label_elements(&g, g.solid_tags, &reader->solids);
    return ECHOMOT_OK;
}

static int write_groups(const em_mesh *mesh, em_pool *pool, FILE *file)
{
    em_global *counts, **members;
    TRY(em_regions_list_triangles(&mesh->regions, mesh->triangle_count, pool, &counts, &members));
    fprintf(file, "    -1\n%6d\n", GROUPS);
    for (int32_t r = 0; r < mesh->regions.count; r++) {
        const em_region *region = &mesh->regions.list[r];
        fprintf(file, "%10d%10d%10d%10d%10d%10d%10d%10d\n%s\n", region->number, 0, 0, 0, 0, 0, 0, counts[r],
                region->name);
        for (em_global i = 0; i < counts[r]; i++)
            fprintf(file, "%10d%10d%10d%10d%s", ELEMENT_ENTITY, members[r][i] + 1, 0, 0,
                    i % 2 || i + 1 == counts[r] ? "\n" : "");
    }
    fputs("    -1\n", file);
    return ECHOMOT_OK;
}

int em_write_unv(const em_mesh *mesh, FILE *file)
{
    fputs("    -1\n  2411\n", file);
    for (em_global v = 0; v < mesh->vertex_count; v++) {
        const vec3 p = mesh->vertices[v];
        fprintf(file, "%10d%10d%10d%10d\n%25.16E%25.16E%25.16E\n", v + 1, 1, 1, 11, p.x, p.y, p.z);
    }
    fputs("    -1\n    -1\n  2412\n", file);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        fprintf(file, "%10d%10d%10d%10d%10d%10d\n", t + 1, 91, 1, 1, 7, 3);
        em_put_corners(mesh->triangles[t], 1, 9, file);
    }
    fputs("    -1\n", file);
    em_pool pool = {0};
    const int status = mesh->regions.count > 0 ? write_groups(mesh, &pool, file) : ECHOMOT_OK;
    em_pool_free(&pool);
    return status;
}

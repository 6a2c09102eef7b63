/* Stanford PLY: text, or binary in either byte order, with any elements and properties. */
#include "mesh/io/formats.h"
#include "mesh/io/put.h"

typedef enum { ROLE_X, ROLE_Y, ROLE_Z, ROLE_FACE, ROLE_STRIPS, ROLE_NONE } role;

typedef struct {
    role role;
    bool is_list;
    em_scalar count_type, type;
} property;

typedef struct {
    em_word name;
    int64_t count;
    size_t first, end; /* its properties */
    unsigned roles;    /* a bit for each that they have */
} element;

typedef struct {
    element *elements;
    property *properties;
    size_t element_count, property_count;
    int64_t vertex_count;
    bool binary;
} header;

static em_scalar read_type(em_cursor *cursor)
{
    static const char *const NAMES[][2] = {{"char", "int8"},     {"uchar", "uint8"},  {"short", "int16"},
                                           {"ushort", "uint16"}, {"int", "int32"},    {"uint", "uint32"},
                                           {"long", "int64"},    {"ulong", "uint64"}, {"float", "float32"},
                                           {"double", "float64"}};
    const em_word word = em_take_word(cursor);
    for (em_scalar type = EM_I8; type <= EM_F64; type++)
        if (em_word_is(word, NAMES[type][0]) || em_word_is(word, NAMES[type][1]))
            return type;
    em_cursor_unexpected(cursor, "a PLY type such as float or int", word);
    return EM_I8;
}

static role role_of(em_word owner, em_word name, bool is_list)
{
    if (!is_list && em_word_is(owner, "vertex"))
        for (role axis = ROLE_X; axis <= ROLE_Z; axis++)
            if (em_word_is(name, (const char[]){"xyz"[axis], 0}))
                return axis;
    if (!is_list || !(em_word_is(name, "vertex_indices") || em_word_is(name, "vertex_index")))
        return ROLE_NONE;
    return em_word_is(owner, "face") ? ROLE_FACE : em_word_is(owner, "tristrips") ? ROLE_STRIPS : ROLE_NONE;
}

static int add_property(em_reader *reader, header *h)
{
    em_cursor *cursor = &reader->cursor;
    if (h->element_count == 0)
        return em_cursor_fail(cursor, "a property comes before any element");
    element *owner = &h->elements[h->element_count - 1];
    property p = {.is_list = em_cursor_accept(cursor, "list")};
    if (p.is_list)
        p.count_type = read_type(cursor);
    p.type = read_type(cursor);
    p.role = role_of(owner->name, em_take_word(cursor), p.is_list);
    TRY(EM_RESERVE(&reader->pool, h->properties, h->property_count + 1));
    h->properties[h->property_count++] = p;
    owner->end = h->property_count;
    owner->roles |= 1U << p.role;
    return ECHOMOT_OK;
}

static int add_element(em_reader *reader, header *h)
{
    element e = {.name = em_take_word(&reader->cursor), .first = h->property_count, .end = h->property_count};
    e.count = em_take_count(&reader->cursor, EM_I64, 1, "an element's count");
    if (em_word_is(e.name, "vertex"))
        h->vertex_count = e.count;
    TRY(EM_RESERVE(&reader->pool, h->elements, h->element_count + 1));
    h->elements[h->element_count++] = e;
    return ECHOMOT_OK;
}

static void read_format(em_cursor *cursor, header *h)
{
    const em_word format = em_take_word(cursor);
    cursor->big_endian = em_word_is(format, "binary_big_endian");
    h->binary = cursor->big_endian || em_word_is(format, "binary_little_endian");
    if (!h->binary && !em_word_is(format, "ascii"))
        em_cursor_unexpected(cursor, "ascii, binary_little_endian or binary_big_endian", format);
    const double version = em_take_real(cursor, EM_F64, "a version");
    if (version != 1)
        em_cursor_fail(cursor, "PLY version %g is not supported, only 1.0", version);
}

static int read_header(em_reader *reader, header *h)
{
    em_cursor *cursor = &reader->cursor;
    while (!em_cursor_accept(cursor, "end_header")) {
        const em_word keyword = em_take_word(cursor);
        if (keyword.length == 0)
            return em_cursor_unexpected(cursor, "end_header", keyword);
        if (em_word_is(keyword, "format"))
            read_format(cursor, h);
        else if (em_word_is(keyword, "element"))
            TRY(add_element(reader, h));
        else if (em_word_is(keyword, "property"))
            TRY(add_property(reader, h));
        em_take_line(cursor);
    }
    em_take_line(cursor);
    cursor->binary = h->binary;
    return cursor->status;
}

/* Each index makes a triangle with the two before it, wound alternately; -1 starts a new strip. */
static int read_strips(em_reader *reader, em_scalar type, int64_t count, int64_t vertex_count)
{
    int64_t last[2] = {0}, length = 0;
    for (int64_t i = 0; i < count && !reader->cursor.status; i++) {
        const int64_t index = em_take_integer(&reader->cursor, type, -1, vertex_count - 1, "a vertex index");
        length = index < 0 ? 0 : length + 1;
        if (length >= 3) {
            TRY(em_reader_corner(reader, last[0]));
            TRY(em_reader_corner(reader, last[1]));
            TRY(em_reader_corner(reader, index));
            TRY(em_reader_face(reader));
        }
        last[(length + 1) % 2] = index;
    }
    return ECHOMOT_OK;
}

static int read_property(em_reader *reader, const header *h, const property *p, vec3 *point)
{
    em_cursor *cursor = &reader->cursor;
    const int64_t count = p->is_list ? em_take_count(cursor, p->count_type, 1, "a list's length") : 1;
    switch (p->role) {
    case ROLE_NONE:
        em_skip_numbers(cursor, p->type, count);
        break;
    case ROLE_STRIPS:
        return read_strips(reader, p->type, count, h->vertex_count);
    case ROLE_FACE:
        for (int64_t i = 0; i < count; i++)
            TRY(em_reader_corner(reader,
                                 em_take_integer(cursor, p->type, 0, h->vertex_count - 1, "a vertex index")));
        return em_reader_face(reader);
    default:
        point->at[p->role] = em_take_real(cursor, p->type, "a coordinate");
    }
    return cursor->status;
}

static int read_element(em_reader *reader, const header *h, const element *e)
{
    const unsigned plane = 1U << ROLE_X | 1U << ROLE_Y;
    const bool is_vertex = em_word_is(e->name, "vertex");
    if (is_vertex && (e->roles & plane) != plane)
        return em_fail(ECHOMOT_ERR_INPUT, "the PLY header gives vertices no properties x and y");
    if (em_word_is(e->name, "face") && e->count > 0 && !(e->roles & 1U << ROLE_FACE))
        return em_fail(ECHOMOT_ERR_INPUT, "the PLY header gives faces no list vertex_indices");
    for (int64_t i = 0; i < e->count && e->first < e->end; i++) {
        vec3 point = {0};
        for (size_t p = e->first; p < e->end; p++)
            TRY(read_property(reader, h, &h->properties[p], &point));
        if (is_vertex)
            TRY(em_soup_add_vertex(reader->soup, point));
    }
    return reader->cursor.status;
}

int em_read_ply(em_reader *reader)
{
    header h = {0};
    TRY(EM_ALLOC(&reader->pool, h.properties, 0));
    TRY(read_header(reader, &h));
    for (size_t e = 0; e < h.element_count; e++)
        TRY(read_element(reader, &h, &h.elements[e]));
    if (!h.binary && em_cursor_more(&reader->cursor))
        em_cursor_unexpected(&reader->cursor, "no more data than the header counts",
                             em_take_word(&reader->cursor));
    return reader->cursor.status;
}

int em_write_ply(const em_mesh *mesh, FILE *file)
{
    fprintf(file,
            "ply\nformat binary_little_endian 1.0\n"
            "element vertex %d\nproperty double x\nproperty double y\nproperty double z\n"
            "element face %d\nproperty list uchar int vertex_indices\nend_header\n",
            mesh->vertex_count, mesh->triangle_count);
    for (em_global v = 0; v < mesh->vertex_count; v++)
        em_put_binary_point(file, mesh->vertices[v], false);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        em_put_little_endian(file, 3, 1);
        for (int k = 0; k < 3; k++)
            em_put_little_endian(file, (uint64_t)mesh->triangles[t][k], 4);
    }
    return ECHOMOT_OK;
}

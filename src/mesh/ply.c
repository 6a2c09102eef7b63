/* Stanford PLY: text, or binary in either byte order, with any elements and properties. */
#include "mesh/reader.h"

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

static em_scalar read_type(em_scan *scan)
{
    static const char *const NAMES[][2] = {{"char", "int8"},     {"uchar", "uint8"},  {"short", "int16"},
                                           {"ushort", "uint16"}, {"int", "int32"},    {"uint", "uint32"},
                                           {"long", "int64"},    {"ulong", "uint64"}, {"float", "float32"},
                                           {"double", "float64"}};
    const em_word word = em_scan_word(scan);
    for (em_scalar type = EM_I8; type <= EM_F64; type++)
        if (em_word_is(word, NAMES[type][0]) || em_word_is(word, NAMES[type][1]))
            return type;
    em_scan_unexpected(scan, "a PLY type such as float or int", word);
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
    em_scan *scan = &reader->scan;
    if (h->element_count == 0)
        return em_scan_fail(scan, "a property comes before any element");
    element *owner = &h->elements[h->element_count - 1];
    property p = {.is_list = em_scan_accept(scan, "list")};
    if (p.is_list)
        p.count_type = read_type(scan);
    p.type = read_type(scan);
    p.role = role_of(owner->name, em_scan_word(scan), p.is_list);
    TRY(EM_RESERVE(&reader->pool, h->properties, h->property_count + 1));
    h->properties[h->property_count++] = p;
    owner->end = h->property_count;
    owner->roles |= 1U << p.role;
    return ECHOMOT_OK;
}

static int add_element(em_reader *reader, header *h)
{
    element e = {.name = em_scan_word(&reader->scan), .first = h->property_count, .end = h->property_count};
    e.count = em_scan_count(&reader->scan, EM_I64, 1, "an element's count");
    if (em_word_is(e.name, "vertex"))
        h->vertex_count = e.count;
    TRY(EM_RESERVE(&reader->pool, h->elements, h->element_count + 1));
    h->elements[h->element_count++] = e;
    return ECHOMOT_OK;
}

static void read_format(em_scan *scan, header *h)
{
    const em_word format = em_scan_word(scan);
    scan->big_endian = em_word_is(format, "binary_big_endian");
    h->binary = scan->big_endian || em_word_is(format, "binary_little_endian");
    if (!h->binary && !em_word_is(format, "ascii"))
        em_scan_unexpected(scan, "ascii, binary_little_endian or binary_big_endian", format);
    const double version = em_scan_real(scan, EM_F64, "a version");
    if (version != 1)
        em_scan_fail(scan, "PLY version %g is not supported, only 1.0", version);
}

static int read_header(em_reader *reader, header *h)
{
    em_scan *scan = &reader->scan;
    while (!em_scan_accept(scan, "end_header")) {
        const em_word keyword = em_scan_word(scan);
        if (keyword.length == 0)
            return em_scan_unexpected(scan, "end_header", keyword);
        if (em_word_is(keyword, "format"))
            read_format(scan, h);
        else if (em_word_is(keyword, "element"))
            TRY(add_element(reader, h));
        else if (em_word_is(keyword, "property"))
            TRY(add_property(reader, h));
        em_scan_line(scan);
    }
    em_scan_line(scan);
    scan->binary = h->binary;
    return scan->status;
}

/* Each index makes a triangle with the two before it, wound alternately; -1 starts a new strip. */
static int read_strips(em_reader *reader, em_scalar type, int64_t count, int64_t vertex_count)
{
    int64_t last[2] = {0}, length = 0;
    for (int64_t i = 0; i < count && !reader->scan.status; i++) {
        const int64_t index = em_scan_integer(&reader->scan, type, -1, vertex_count - 1, "a vertex index");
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
    em_scan *scan = &reader->scan;
    const int64_t count = p->is_list ? em_scan_count(scan, p->count_type, 1, "a list's length") : 1;
    switch (p->role) {
    case ROLE_NONE:
        em_scan_skip_numbers(scan, p->type, count);
        break;
    case ROLE_STRIPS:
        return read_strips(reader, p->type, count, h->vertex_count);
    case ROLE_FACE:
        for (int64_t i = 0; i < count; i++)
            TRY(em_reader_corner(reader,
                                 em_scan_integer(scan, p->type, 0, h->vertex_count - 1, "a vertex index")));
        return em_reader_face(reader);
    default:
        point->at[p->role] = em_scan_real(scan, p->type, "a coordinate");
    }
    return scan->status;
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
    return reader->scan.status;
}

int em_read_ply(em_reader *reader)
{
    header h = {0};
    TRY(read_header(reader, &h));
    for (size_t e = 0; e < h.element_count; e++)
        TRY(read_element(reader, &h, &h.elements[e]));
    if (!h.binary && em_scan_more(&reader->scan))
        em_scan_unexpected(&reader->scan, "no more data than the header counts", em_scan_word(&reader->scan));
    return reader->scan.status;
}

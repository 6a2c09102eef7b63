/* Gmsh MSH 2 and 4.1, text or binary in either byte order. */
#include "mesh/io/formats.h"
#include "mesh/io/put.h"

typedef struct {
    int version; /* 2 or 4 */
    bool binary, partitioned;
    em_scalar size_type; /* of counts and tags */
} header;

typedef struct {
    int corners, nodes; /* the corners come first; points and lines count as having none */
    bool solid;
} element_type;

/* For each shape, pairs of Gmsh's type number and its number of nodes, through all the orders. */
static const struct {
    int corners;
    bool solid;
    short types[40];
} SHAPES[] = {
    // clang-format off
    {3, false, {2, 3,  9, 6,  20, 9,  21, 10,  22, 12,  23, 15,  24, 15,  25, 21,  42, 28,  43, 36,  44, 45,
                45, 55,  46, 66,  52, 18,  53, 21,  54, 24,  55, 27,  56, 30}},
    {4, false, {3, 4,  10, 9,  16, 8,  36, 16,  37, 25,  38, 36,  39, 12,  40, 16,  41, 20,  47, 49,  48, 64,
                49, 81,  50, 100,  51, 121,  57, 24,  58, 28,  59, 32,  60, 36,  61, 40}},
    {0, false, {15, 1,  1, 2,  8, 3,  26, 4,  27, 5,  28, 6,  62, 7,  63, 8,  64, 9,  65, 10,  66, 11}},
    {4, true,  {4, 4,  11, 10,  29, 20,  30, 35,  31, 56,  32, 22,  33, 28,  71, 84,  72, 120,  73, 165,
                74, 220,  75, 286,  79, 34,  80, 40,  81, 46,  82, 52,  83, 58,  137, 16}},
    {5, true,  {7, 5,  14, 14,  19, 13,  118, 30,  119, 55,  120, 91,  121, 140,  122, 204,  123, 285,
                124, 385,  125, 21,  126, 29,  127, 37,  128, 45,  129, 53,  130, 61,  131, 69}},
    {6, true,  {6, 6,  13, 18,  18, 15,  90, 40,  91, 75,  106, 126,  107, 196,  108, 288,  109, 405,  110, 550,
                111, 24,  112, 33,  113, 42,  114, 51,  115, 60,  116, 69,  117, 78}},
    {8, true,  {5, 8,  12, 27,  17, 20,  92, 64,  93, 125,  94, 216,  95, 343,  96, 512,  97, 729,  98, 1000,
                99, 32,  100, 44,  101, 56,  102, 68,  103, 80,  104, 92,  105, 104}},
    // clang-format on
};

static element_type take_type(em_cursor *cursor)
{
    const int number = (int)em_take_integer(cursor, EM_I32, 1, INT32_MAX, "an element type");
    for (size_t s = 0; s < sizeof SHAPES / sizeof *SHAPES; s++)
        for (const short *pair = SHAPES[s].types; *pair; pair += 2)
            if (pair[0] == number)
                return (element_type){SHAPES[s].corners, pair[1], SHAPES[s].solid};
    em_cursor_fail(cursor, "Gmsh element type %d is not supported", number);
    return (element_type){0};
}

static int64_t take_tag(em_cursor *cursor, const header *h)
{
    return em_take_integer(cursor, h->size_type, 0, INT64_MAX, "a node tag");
}

/* Binary data starts on the next line. */
static void start_data(em_cursor *cursor, const header *h)
{
    if (h->binary)
        em_take_line(cursor);
    cursor->binary = h->binary;
}

static void read_format(em_cursor *cursor, header *h)
{
    const double version = em_take_real(cursor, EM_F64, "a version");
    if (!(version >= 2 && version < 3) && version != 4.1)
        em_cursor_fail(cursor, "Gmsh MSH version %.1f is not supported; save the mesh as version 4.1 or 2.2",
                       version);
    h->version = version < 3 ? 2 : 4;
    h->binary = em_take_integer(cursor, EM_I32, 0, 1, "a file type");
    const int64_t size = em_take_integer(cursor, EM_I32, 0, INT64_MAX, "a data size");
    if (h->binary && size != 8 && (h->version == 2 || size != 4))
        em_cursor_fail(cursor, "binary MSH with a data size of %.0f is not supported", (double)size);
    h->size_type = h->version == 2 ? EM_I32 : EM_U32;
    if (h->version == 4 && size == 8)
        h->size_type = EM_U64;
    if (!h->binary)
        return;
    start_data(cursor, h);
    cursor->big_endian = cursor->at < cursor->end && *cursor->at == 0;
    em_take_integer(cursor, EM_I32, 1, 1, "the mark of the byte order");
}

static int read_nodes_2(em_reader *reader, const header *h, bool parametric)
{
    em_cursor *cursor = &reader->cursor;
    int64_t count = em_take_count(cursor, EM_I32, 8, "the number of nodes");
    for (start_data(cursor, h); count > 0; count--) {
        const int64_t tag = take_tag(cursor, h);
        TRY(em_reader_node(reader, tag, em_take_point(cursor, EM_F64)));
        if (parametric) {
            const int64_t dimension = em_take_integer(cursor, EM_I32, 0, 3, "a dimension");
            em_skip_numbers(cursor, EM_I32, 1);
            em_skip_numbers(cursor, EM_F64, dimension % 3);
        }
    }
    return ECHOMOT_OK;
}

/* A section of version 4 starts with the numbers of blocks and of items, then the least and greatest tag. */
static int64_t take_block_count(em_cursor *cursor, const header *h, const char *items)
{
    start_data(cursor, h);
    const int64_t blocks = em_take_count(cursor, h->size_type, 8, "the number of blocks");
    em_take_count(cursor, h->size_type, 4, items);
    em_skip_numbers(cursor, h->size_type, 2);
    return blocks;
}

/* A block lists all its tags, then all its positions. */
static int read_nodes_4(em_reader *reader, const header *h)
{
    em_cursor *cursor = &reader->cursor;
    em_soup *soup = reader->soup;
    for (int64_t blocks = take_block_count(cursor, h, "the number of nodes"); blocks > 0 && !cursor->status;
         blocks--) {
        const int64_t dimension = em_take_integer(cursor, EM_I32, 0, 3, "a dimension");
        em_skip_numbers(cursor, EM_I32, 1);
        const bool parametric = em_take_integer(cursor, EM_I32, 0, 1, "a parametric flag");
        const em_global first = soup->vertex_count;
        for (int64_t count = em_take_count(cursor, h->size_type, 8, "the number of nodes"); count > 0;
             count--)
            TRY(em_reader_node(reader, take_tag(cursor, h), vec3_of(0, 0, 0)));
        for (em_global v = first; v < soup->vertex_count; v++) {
            soup->vertices[v] = em_take_point(cursor, EM_F64);
            em_skip_numbers(cursor, EM_F64, parametric ? dimension : 0);
        }
    }
    return ECHOMOT_OK;
}

/* Skips `labels` numbers, the element's own tags, before its nodes. */
static int read_element(em_reader *reader, const header *h, element_type type, int64_t labels)
{
    em_skip_numbers(&reader->cursor, h->size_type, labels);
    for (int k = 0; k < type.corners; k++)
        TRY(em_reader_corner(reader, take_tag(&reader->cursor, h)));
    em_skip_numbers(&reader->cursor, h->size_type, type.nodes - type.corners);
    return type.solid ? em_reader_solid(reader) : em_reader_face(reader);
}

/* Text gives each element its type. Binary gives one to each run of elements. */
static int read_elements_2(em_reader *reader, const header *h)
{
    em_cursor *cursor = &reader->cursor;
    int64_t left = em_take_count(cursor, EM_I32, 8, "the number of elements");
    for (start_data(cursor, h); left > 0 && !cursor->status;) {
        em_skip_numbers(cursor, EM_I32, !h->binary);
        const element_type type = take_type(cursor);
        int64_t run = h->binary ? em_take_integer(cursor, EM_I32, 0, left, "a number of elements") : 1;
        const int64_t tags = em_take_count(cursor, EM_I32, 2, "the number of tags");
        for (left -= run; run > 0; run--)
            TRY(read_element(reader, h, type, tags + h->binary));
    }
    return ECHOMOT_OK;
}

static int read_elements_4(em_reader *reader, const header *h)
{
    em_cursor *cursor = &reader->cursor;
    for (int64_t blocks = take_block_count(cursor, h, "the number of elements");
         blocks > 0 && !cursor->status; blocks--) {
        em_skip_numbers(cursor, EM_I32, 2);
        const element_type type = take_type(cursor);
        for (int64_t count = em_take_count(cursor, h->size_type, 4, "the number of elements"); count > 0;
             count--)
            TRY(read_element(reader, h, type, 1));
    }
    return ECHOMOT_OK;
}

static int read_section(em_reader *reader, header *h, em_word name)
{
    em_cursor *cursor = &reader->cursor;
    char end[80];
    if (em_word_is(name, "$NOD"))
        return em_cursor_fail(cursor,
                              "Gmsh MSH version 1 is not supported; save the mesh as version 4.1 or 2.2");
    if (name.text[0] != '$' || name.length > sizeof end - sizeof "$End")
        return em_cursor_unexpected(cursor, "a Gmsh section such as $Nodes", name);
    snprintf(end, sizeof end, "$End%.*s", (int)name.length - 1, name.text + 1);
    const bool nodes = em_word_is(name, "$Nodes"), elements = em_word_is(name, "$Elements");
    if (em_word_is(name, "$MeshFormat")) {
        read_format(cursor, h);
    } else if (h->version == 0 && (nodes || elements)) {
        return em_cursor_unexpected(cursor, "$MeshFormat", name);
    } else if (h->version == 2 && (nodes || em_word_is(name, "$ParametricNodes"))) {
        TRY(read_nodes_2(reader, h, !nodes));
    } else if (nodes) {
        TRY(read_nodes_4(reader, h));
    } else if (elements) {
        TRY(h->version == 2 ? read_elements_2(reader, h) : read_elements_4(reader, h));
    } else {
        h->partitioned |= em_word_is(name, "$PartitionedEntities");
        const char *found = em_cursor_find(cursor, end);
        cursor->at = found ? found : cursor->end;
    }
    em_cursor_expect(cursor, end);
    cursor->binary = false;
    return cursor->status;
}

int em_read_msh(em_reader *reader)
{
    header h = {0};
    while (em_cursor_more(&reader->cursor))
        TRY(read_section(reader, &h, em_take_word(&reader->cursor)));
    if (h.partitioned && reader->faces.count > 0 && reader->solids.count > 0)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "a partitioned volume mesh in MSH 4.1 is not supported, as it has faces between "
                       "its partitions; save it whole, or as version 2.2");
    if (reader->faces.count == 0 && reader->solids.count == 0)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "there are no triangles or other surface elements; mesh the surfaces, and "
                       "if the model has physical groups, put them in one");
    return ECHOMOT_OK;
}

int em_write_msh(const em_mesh *mesh, FILE *file)
{
    fprintf(file, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n", mesh->vertex_count);
    for (em_global v = 0; v < mesh->vertex_count; v++) {
        const vec3 p = mesh->vertices[v];
        fprintf(file, "%d %.17g %.17g %.17g\n", v + 1, p.x, p.y, p.z);
    }
    fprintf(file, "$EndNodes\n$Elements\n%d\n", mesh->triangle_count);
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        fprintf(file, "%d 2 2 1 1", t + 1);
        em_put_corners(mesh->triangles[t], 1, 0, file);
    }
    fputs("$EndElements\n", file);
    return ECHOMOT_OK;
}

/* Gmsh MSH 2 and 4.1, text or binary in either byte order. */
#include "mesh/io/formats.h"
#include "mesh/io/put.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int version; /* 2 or 4 */
    bool binary, partitioned;
    em_scalar size_type;      /* of counts and tags */
    em_map surfaces, volumes; /* version 4: the labels of the entities that lie in physical groups, by tag */
} header;

typedef struct {
    short number, nodes, order;
} variant;

/*
 * An element lists its corners, then order - 1 nodes on each edge, then any nodes inside its faces and
 * itself. Points and lines count as having no corners.
 */
typedef struct {
    int corners;
    bool solid;
    const char *edges;
    const char *diagonals; /* one for each quadrilateral face, which has a centre node at complete order 2 */
    variant variants[20];
} shape;

static const shape SHAPES[] = {
    // clang-format off
    {3, false, "01 12 20", "",
     {{2, 3, 1}, {9, 6, 2}, {20, 9, 3}, {21, 10, 3}, {22, 12, 4}, {23, 15, 4}, {24, 15, 5}, {25, 21, 5},
      {42, 28, 6}, {43, 36, 7}, {44, 45, 8}, {45, 55, 9}, {46, 66, 10}, {52, 18, 6}, {53, 21, 7},
      {54, 24, 8}, {55, 27, 9}, {56, 30, 10}}},
    {4, false, "01 12 23 30", "02",
     {{3, 4, 1}, {10, 9, 2}, {16, 8, 2}, {36, 16, 3}, {37, 25, 4}, {38, 36, 5}, {39, 12, 3}, {40, 16, 4},
      {41, 20, 5}, {47, 49, 6}, {48, 64, 7}, {49, 81, 8}, {50, 100, 9}, {51, 121, 10}, {57, 24, 6},
      {58, 28, 7}, {59, 32, 8}, {60, 36, 9}, {61, 40, 10}}},
    {0, false, "", "",
     {{15, 1, 1}, {1, 2, 1}, {8, 3, 2}, {26, 4, 3}, {27, 5, 4}, {28, 6, 5}, {62, 7, 6}, {63, 8, 7},
      {64, 9, 8}, {65, 10, 9}, {66, 11, 10}}},
    {4, true, "01 12 20 30 32 31", "",
     {{4, 4, 1}, {11, 10, 2}, {29, 20, 3}, {30, 35, 4}, {31, 56, 5}, {32, 22, 4}, {33, 28, 5}, {71, 84, 6},
      {72, 120, 7}, {73, 165, 8}, {74, 220, 9}, {75, 286, 10}, {79, 34, 6}, {80, 40, 7}, {81, 46, 8},
      {82, 52, 9}, {83, 58, 10}, {137, 16, 3}}},
    {5, true, "01 03 04 12 14 23 24 34", "02",
     {{7, 5, 1}, {14, 14, 2}, {19, 13, 2}, {118, 30, 3}, {119, 55, 4}, {120, 91, 5}, {121, 140, 6},
      {122, 204, 7}, {123, 285, 8}, {124, 385, 9}, {125, 21, 3}, {126, 29, 4}, {127, 37, 5}, {128, 45, 6},
      {129, 53, 7}, {130, 61, 8}, {131, 69, 9}}},
    {6, true, "01 02 03 12 14 25 34 35 45", "04 05 15",
     {{6, 6, 1}, {13, 18, 2}, {18, 15, 2}, {90, 40, 3}, {91, 75, 4}, {106, 126, 5}, {107, 196, 6},
      {108, 288, 7}, {109, 405, 8}, {110, 550, 9}, {111, 24, 3}, {112, 33, 4}, {113, 42, 5}, {114, 51, 6},
      {115, 60, 7}, {116, 69, 8}, {117, 78, 9}}},
    {8, true, "01 03 04 12 15 23 26 37 45 47 56 67", "02 05 07 16 27 46",
     {{5, 8, 1}, {12, 27, 2}, {17, 20, 2}, {92, 64, 3}, {93, 125, 4}, {94, 216, 5}, {95, 343, 6},
      {96, 512, 7}, {97, 729, 8}, {98, 1000, 9}, {99, 32, 3}, {100, 44, 4}, {101, 56, 5}, {102, 68, 6},
      {103, 80, 7}, {104, 92, 8}, {105, 104, 9}}},
    // clang-format on
};

enum { MAX_EDGES = 12 };

typedef struct {
    const shape *shape;
    int nodes, order;
} element_type;

static element_type take_type(em_cursor *cursor)
{
    const int number = (int)em_take_integer(cursor, EM_I32, 1, INT32_MAX, "an element type");
    for (const shape *s = SHAPES; s < SHAPES + sizeof SHAPES / sizeof *SHAPES; s++)
        for (const variant *v = s->variants; v->number; v++)
            if (v->number == number)
                return (element_type){s, v->nodes, v->order};
    em_cursor_fail(cursor, "Gmsh element type %d is not supported", number);
    return (element_type){SHAPES, 3, 1};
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

static em_group_kind kind_of(bool volume)
{
    return volume ? EM_VOLUME_GROUP : EM_SURFACE_GROUP;
}

/* The tag of an entity or a physical group, without the sign that gives an orientation. */
static int32_t take_unsigned(em_cursor *cursor)
{
    return (int32_t)llabs(em_take_integer(cursor, EM_I32, -INT32_MAX, INT32_MAX, "a tag"));
}

/* These are text in a binary file too. */
int em_read_msh_names(em_cursor *cursor, em_soup *soup)
{
    for (int64_t count = em_take_count(cursor, EM_I32, 4, "the number of names"); count > 0; count--) {
        const int64_t dimension = em_take_integer(cursor, EM_I32, 0, INT32_MAX, "a dimension");
        /* Version 2.0 gives a number and a name alone. */
        const bool bare =
            em_cursor_more_on_line(cursor) && (*cursor->at < '0' || *cursor->at > '9') && *cursor->at != '-';
        const int32_t number = bare ? (int32_t)dimension : take_unsigned(cursor);
        em_word name = em_word_trim(em_take_line(cursor));
        if (name.length >= 2 && name.text[0] == '"' && name.text[name.length - 1] == '"')
            name = (em_word){name.text + 1, name.length - 2};
        int32_t label;
        if (number > 0 && (bare || dimension >= 2))
            TRY(em_soup_group(soup,
                              (em_group){kind_of(!bare && dimension == 3), number, name.text, name.length, 0},
                              &label));
    }
    return ECHOMOT_OK;
}

static int add_to_entity(em_reader *reader, em_map *entities, int32_t tag, int32_t label)
{
    TRY(em_soup_unite(reader->soup, em_map_get(entities, (uint64_t)tag), &label));
    return label ? em_map_put(&reader->pool, entities, (uint64_t)tag, label) : ECHOMOT_OK;
}

/* A volume passes its groups to the surfaces that bound it. */
static int read_entity(em_reader *reader, header *h, int dimension)
{
    em_cursor *cursor = &reader->cursor;
    const int32_t tag = take_unsigned(cursor);
    if (h->partitioned) {
        em_skip_numbers(cursor, EM_I32, 2);
        em_skip_numbers(cursor, EM_I32, em_take_count(cursor, h->size_type, 2, "the number of partitions"));
    }
    em_skip_numbers(cursor, EM_F64, dimension == 0 ? 3 : 6);
    int32_t label = 0;
    for (int64_t count = em_take_count(cursor, h->size_type, 2, "the number of groups"); count > 0; count--) {
        const int32_t number = take_unsigned(cursor);
        TRY(em_reader_group(reader, kind_of(dimension == 3), dimension >= 2 ? number : 0));
        TRY(em_soup_unite(reader->soup, reader->label, &label));
    }
    TRY(add_to_entity(reader, dimension == 3 ? &h->volumes : &h->surfaces, tag, label));
    int64_t bounds = dimension == 0 ? 0 : em_take_count(cursor, h->size_type, 2, "the number of boundaries");
    for (; bounds > 0; bounds--)
        TRY(add_to_entity(reader, &h->surfaces, take_unsigned(cursor), dimension == 3 ? label : 0));
    return cursor->status;
}

static int read_entities(em_reader *reader, header *h)
{
    em_cursor *cursor = &reader->cursor;
    start_data(cursor, h);
    if (h->partitioned) {
        em_skip_numbers(cursor, h->size_type, 1);
        em_skip_numbers(cursor, EM_I32, 2 * em_take_count(cursor, h->size_type, 4, "the number of ghosts"));
    }
    int64_t counts[4];
    for (int dimension = 0; dimension < 4; dimension++)
        counts[dimension] = em_take_count(cursor, h->size_type, 8, "the number of entities");
    for (int dimension = 0; dimension < 4; dimension++)
        for (int64_t i = 0; i < counts[dimension]; i++)
            TRY(read_entity(reader, h, dimension));
    return ECHOMOT_OK;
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

/* Reads `each` nodes for every edge in `pairs`, and takes them off the number that is `left`. */
static int read_edges(em_reader *reader, const header *h, const char *pairs, int each, int *left)
{
    int64_t nodes[MAX_EDGES * (EM_MAX_ELEMENT_ORDER - 1)] = {0};
    const int count = ((int)strlen(pairs) + 1) / 3 * each;
    for (int i = 0; i < count; i++)
        nodes[i] = take_tag(&reader->cursor, h);
    *left -= count;
    return em_reader_edges(reader, pairs, nodes, each);
}

/* Skips `labels` numbers, the element's own tags, before its nodes. */
static int read_element(em_reader *reader, const header *h, element_type type, int64_t labels)
{
    em_skip_numbers(&reader->cursor, h->size_type, labels);
    for (int k = 0; k < type.shape->corners; k++)
        TRY(em_reader_corner(reader, take_tag(&reader->cursor, h)));
    int left = type.nodes - type.shape->corners;
    if (type.order > 1)
        TRY(read_edges(reader, h, type.shape->edges, type.order - 1, &left));
    if (type.order == 2 && left > 0)
        TRY(read_edges(reader, h, type.shape->diagonals, 1, &left));
    em_skip_numbers(&reader->cursor, h->size_type, left);
    return type.shape->solid ? em_reader_solid(reader) : em_reader_face(reader);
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
        for (left -= run; run > 0; run--) {
            em_skip_numbers(cursor, EM_I32, h->binary);
            const int32_t physical = tags > 0 ? take_unsigned(cursor) : 0;
            TRY(em_reader_group(reader, kind_of(type.shape->solid), type.shape->corners ? physical : 0));
            TRY(read_element(reader, h, type, tags - (tags > 0)));
        }
    }
    return ECHOMOT_OK;
}

static int read_elements_4(em_reader *reader, const header *h)
{
    em_cursor *cursor = &reader->cursor;
    for (int64_t blocks = take_block_count(cursor, h, "the number of elements");
         blocks > 0 && !cursor->status; blocks--) {
        em_skip_numbers(cursor, EM_I32, 1);
        const int32_t entity = take_unsigned(cursor);
        const element_type type = take_type(cursor);
        reader->label = em_map_get(type.shape->solid ? &h->volumes : &h->surfaces, (uint64_t)entity);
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
    const bool partitions = em_word_is(name, "$PartitionedEntities");
    h->partitioned |= partitions;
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
    } else if (em_word_is(name, "$PhysicalNames")) {
        TRY(em_read_msh_names(cursor, reader->soup));
    } else if (h->version == 4 && (partitions || em_word_is(name, "$Entities"))) {
        TRY(read_entities(reader, h));
    } else {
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

static void write_names(const em_regions *regions, FILE *file)
{
    int named = 0;
    for (int32_t r = 0; r < regions->count; r++)
        named += regions->list[r].name[0] != 0;
    if (named == 0)
        return;
    fprintf(file, "$PhysicalNames\n%d\n", named);
    for (const em_region *region = regions->list; region < regions->list + regions->count; region++)
        if (region->name[0]) {
            fprintf(file, "2 %d \"", region->number);
            em_put_region_name(region, "\"", file);
            fputs("\"\n", file);
        }
    fputs("$EndPhysicalNames\n", file);
}

/* As Gmsh does, it lists a triangle once for each of its regions. Each label is an elementary surface. */
static void write_elements(const em_mesh *mesh, FILE *file)
{
    const em_membership *in;
    long long count = 0;
    for (em_global t = 0; t < mesh->triangle_count; t++)
        count += em_max(em_regions_of(mesh, t, &in), 1);
    fprintf(file, "$Elements\n%lld\n", count);
    count = 0;
    for (em_global t = 0; t < mesh->triangle_count; t++)
        for (int32_t k = 0, regions = em_regions_of(mesh, t, &in); k < em_max(regions, 1); k++) {
            fprintf(file, "%lld 2 2 %d %d", ++count, regions ? mesh->regions.list[in[k].region].number : 0,
                    regions ? in->label + 1 : 1);
            em_put_corners(mesh->triangles[t], 1, 0, file);
        }
    fputs("$EndElements\n", file);
}

int em_write_msh(const em_mesh *mesh, FILE *file)
{
    fputs("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n", file);
    write_names(&mesh->regions, file);
    fprintf(file, "$Nodes\n%d\n", mesh->vertex_count);
    for (em_global v = 0; v < mesh->vertex_count; v++) {
        const vec3 p = mesh->vertices[v];
        fprintf(file, "%d %.17g %.17g %.17g\n", v + 1, p.x, p.y, p.z);
    }
    fputs("$EndNodes\n", file);
    write_elements(mesh, file);
    return ECHOMOT_OK;
}

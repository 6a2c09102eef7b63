/* Nastran bulk data: grid points, shell and solid elements, coordinate systems and INCLUDE. */
#include "base/path.h"
#include "base/text.h"
#include "mesh/io/formats.h"
#include "mesh/io/nastran_card.h"
#include "mesh/io/put.h"
#include "mesh/lookup.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NESTING = 32, MAX_INCLUDES = 10000 };
static const int64_t DEFAULT_SYSTEM = INT64_MAX; /* for a blank field, which GRDSET fills */

/* A CORD2 card: an origin, a point on the z axis and one in the xz plane, given in the parent system. */
typedef struct {
    int64_t parent;
    char kind; /* R, C or S */
    vec3 points[3];
} coordinate_system;

typedef struct {
    em_cursor cursor;
    const char *path;
} source;

typedef struct {
    em_reader *reader;
    source sources[MAX_NESTING]; /* the file, and those that are being included */
    int depth, includes;
    int64_t *system_of; /* by vertex */
    int64_t default_system;
    int64_t *system_ids;
    coordinate_system *systems;
    em_global system_count;
    em_lookup by_id;
} deck;

/* An element's card holds its EID and its PID, its corners, then an optional grid point on each of `edges`.
 */
typedef struct {
    const char *name;
    int corners;
    bool solid;
    const char *edges;
} element_type;

static const element_type ELEMENTS[] = {{"CTRIA3", 3, false, ""},
                                        {"CTRIA6", 3, false, "01 12 20"},
                                        {"CTRIAR", 3, false, ""},
                                        {"CQUAD4", 4, false, ""},
                                        {"CQUAD8", 4, false, "01 12 23 30"},
                                        {"CQUAD9", 4, false, "01 12 23 30 02"},
                                        {"CQUADR", 4, false, ""},
                                        {"CQUAD", 4, false, "01 12 23 30 02"},
                                        {"CSHEAR", 4, false, ""},
                                        {"CTETRA", 4, true, "01 12 20 03 13 23"},
                                        {"CPYRAM", 5, true, "01 12 23 30 04 14 24 34"},
                                        {"CPYRA", 5, true, "01 12 23 30 04 14 24 34"},
                                        {"CPENTA", 6, true, "01 12 20 03 14 25 34 45 53"},
                                        {"CHEXA", 8, true, "01 12 23 30 04 15 26 37 45 56 67 74"},
                                        {"CBAR", 0, false, ""},
                                        {"CBEAM", 0, false, ""},
                                        {"CROD", 0, false, ""},
                                        {"CONROD", 0, false, ""},
                                        {"CTUBE", 0, false, ""}};

/* A property is a region. Some programs give it a name in place of a number. */
static int read_property(em_reader *reader, em_card *card, const element_type *type)
{
    const char *field = card->fields[1];
    if (field[strspn(field, "+-.0123456789")])
        return em_reader_named(reader, (em_word){field, strlen(field)}, &reader->label);
    return em_reader_group(reader, type->solid ? EM_VOLUME_GROUP : EM_SURFACE_GROUP,
                           strtoll(field, NULL, 10));
}

static int name_property(em_reader *reader, int64_t number, em_word name)
{
    int32_t label;
    name = em_word_trim(name);
    for (int kind = EM_SURFACE_GROUP; kind <= EM_VOLUME_GROUP && number > 0 && number <= INT32_MAX; kind++)
        TRY(em_soup_group(reader->soup,
                          (em_group){(em_group_kind)kind, (int32_t)number, name.text, name.length, 0},
                          &label));
    return ECHOMOT_OK;
}

/*
 * Properties have names only in comments, and each program has its own:
 *
 *     $HMNAME PROP 7"wing"                               HyperMesh
 *     $ANSA_NAME_COMMENT;7;PSHELL;wing;                  ANSA
 *     $ Femap Property 7 : wing                          Femap
 *     $ Pset: "wing" will be imported as: "pshell.7"     Patran
 */
static int read_comment(em_reader *reader, em_word line)
{
    char text[2 * EM_REGION_NAME_SIZE], name[EM_REGION_NAME_SIZE], digits[11];
    snprintf(text, sizeof text, "%.*s", (int)(line.length < sizeof text ? line.length : sizeof text),
             line.text);
    const char *femap = em_word_starts(line, "$ Femap") ? strstr(text, " Property ") : NULL;
    if (sscanf(text, "$HMNAME PROP %10[0-9] \"%127[^\"]", digits, name) == 2 ||
        sscanf(text, "$ANSA_NAME_COMMENT;%10[0-9];P%*[SC]%*[^;];%127[^;]", digits, name) == 2 ||
        (femap && sscanf(femap, " Property %10[0-9] : %127[^\n]", digits, name) == 2) ||
        sscanf(text, "$ Pset: \"%127[^\"]\" will be imported as: \"%*[a-z].%10[0-9]", name, digits) == 2)
        return name_property(reader, strtoll(digits, NULL, 10), (em_word){name, strlen(name)});
    return ECHOMOT_OK;
}

static int read_comments(em_reader *reader, em_cursor file)
{
    while (file.at < file.end) {
        const em_word line = em_take_line(&file);
        if (em_word_starts(line, "$"))
            TRY(read_comment(reader, line));
    }
    return ECHOMOT_OK;
}

/* A mid-side grid point that is blank or 0 is absent. */
static int read_element(em_reader *reader, em_card *card, const element_type *type)
{
    static const char what[] = "the number of a grid point";
    int64_t nodes[EM_CARD_FIELDS] = {0};
    for (int k = 0; k < type->corners; k++)
        TRY(em_reader_corner(reader, em_card_integer(card, 2 + k, -1, what)));
    for (int k = 0; k < ((int)strlen(type->edges) + 1) / 3; k++) {
        const int64_t node = em_card_integer(card, 2 + type->corners + k, 0, what);
        nodes[k] = node > 0 ? node : -1;
    }
    TRY(em_reader_edges(reader, type->edges, nodes, 1));
    if (type->corners > 0)
        TRY(read_property(reader, card, type));
    return type->solid ? em_reader_solid(reader) : em_reader_face(reader);
}

static int read_grid(deck *d, em_card *card)
{
    const em_global v = d->reader->soup->vertex_count;
    const int64_t id = em_card_integer(card, 0, -1, "the number of a grid point");
    TRY(EM_RESERVE(&d->reader->pool, d->system_of, v + 1));
    d->system_of[v] = em_card_integer(card, 1, DEFAULT_SYSTEM, "a coordinate system");
    return em_reader_node(d->reader, id, em_card_point(card, 2));
}

static int read_system(deck *d, em_card *card, char kind)
{
    TRY(EM_RESERVE(&d->reader->pool, d->systems, d->system_count + 1));
    TRY(EM_RESERVE(&d->reader->pool, d->system_ids, d->system_count + 1));
    d->system_ids[d->system_count] = em_card_integer(card, 0, -1, "a coordinate system");
    coordinate_system *f = &d->systems[d->system_count++];
    f->parent = em_card_integer(card, 1, 0, "a coordinate system");
    f->kind = kind;
    for (int k = 0; k < 3; k++)
        f->points[k] = em_card_point(card, 2 + 3 * k);
    return ECHOMOT_OK;
}

/* Sets `used` if the card defines geometry. Other cards are ignored. */
static int interpret(deck *d, em_card *card, em_word name, bool *used)
{
    *used = true;
    if (em_word_is(name, "GRID"))
        return read_grid(d, card);
    for (const char *kind = "RCS"; *kind; kind++)
        if (em_word_is(name, (const char[]){'C', 'O', 'R', 'D', '2', *kind, 0}))
            return read_system(d, card, *kind);
    if (em_word_is(name, "GRDSET")) {
        d->default_system = em_card_integer(card, 1, 0, "a coordinate system");
        return ECHOMOT_OK;
    }
    for (size_t e = 0; e < sizeof ELEMENTS / sizeof *ELEMENTS; e++)
        if (em_word_is(name, ELEMENTS[e].name))
            return read_element(d->reader, card, &ELEMENTS[e]);
    *used = false;
    return ECHOMOT_OK;
}

static int read_card(deck *d, em_cursor *cursor)
{
    em_card card;
    em_card_take(cursor, &card);
    const em_word name = {card.name, strcspn(card.name, " ")};
    if (card.name[0] == '=')
        return em_cursor_fail(&card.place, "Nastran's replication of cards with = is not supported");
    em_cursor place = card.place; /* a bad layout is reported instead of the bad fields that it causes */
    bool used;
    TRY(interpret(d, &card, name, &used));
    if (used && card.name[name.length])
        return em_cursor_fail(&place,
                              "a Nastran card needs commas between its fields, or 8 columns for each");
    if (used && card.out_of_order)
        return em_cursor_fail(&place, "the line that continues this card must follow it directly");
    return card.place.status;
}

/* The name may be quoted, and then run over several lines. It is relative to the file that includes it. */
static int included_path(em_pool *pool, source *from, char **path)
{
    em_cursor *cursor = &from->cursor;
    if (!em_cursor_more_on_line(cursor))
        return em_cursor_fail(cursor, "INCLUDE needs the name of a file");
    em_cursor name = *cursor;
    if (*cursor->at == '\'' || *cursor->at == '"') {
        name.at++;
        name.end = em_cursor_find(&name, (const char[]){*cursor->at, 0});
        if (!name.end)
            return em_cursor_fail(cursor, "the name after INCLUDE has no closing quote");
        cursor->at = name.end;
    } else {
        em_take_word(cursor);
        name.end = cursor->at;
    }
    em_take_line(cursor);
    size_t length = *name.at != '/' ? (size_t)(em_path_name(from->path) - from->path) : 0;
    TRY(EM_ALLOC(pool, *path, length + (size_t)(name.end - name.at) + 1));
    memcpy(*path, from->path, length);
    while (name.at < name.end) {
        const em_word part = em_word_trim(em_take_line(&name));
        for (size_t i = 0; i < part.length; i++)
            (*path)[length++] = (char)(part.text[i] == '\\' ? '/' : part.text[i]);
    }
    return ECHOMOT_OK;
}

static int include(deck *d)
{
    source *from = &d->sources[d->depth];
    if (d->depth + 1 == MAX_NESTING || d->includes++ == MAX_INCLUDES)
        return em_cursor_fail(&from->cursor, "too many INCLUDEs; does a file include itself?");
    char *path = NULL, *text;
    TRY(included_path(&d->reader->pool, from, &path));
    TRY(em_text_read(&d->reader->pool, path, &text));
    d->sources[++d->depth] = (source){em_cursor_over((em_word){text, strlen(text)}), path};
    return read_comments(d->reader, d->sources[d->depth].cursor);
}

/* Reads one statement or card, or leaves a file that has ended. ENDDATA leaves all files. */
static int advance(deck *d)
{
    em_cursor *cursor = &d->sources[d->depth].cursor;
    if (!em_card_more(cursor)) {
        d->depth--;
        return ECHOMOT_OK;
    }
    em_cursor ahead = *cursor;
    const em_word word = em_take_word(&ahead);
    if (em_word_starts(word, "ENDDATA")) {
        d->depth = -1;
        return ECHOMOT_OK;
    }
    if (em_word_starts(word, "INCLUDE")) {
        cursor->at = word.text + strlen("INCLUDE");
        return include(d);
    }
    ahead.comment = '$';
    if (em_word_is(word, "BEGIN") && (!em_cursor_accept(&ahead, "BULK") || em_cursor_more_on_line(&ahead)))
        return em_cursor_fail(&ahead,
                              "Nastran decks in several parts, such as superelements, are not supported");
    return read_card(d, cursor);
}

/* Angles are in degrees: (r, theta, z) in a cylindrical system, and (r, theta, phi) in a spherical one. */
static vec3 cartesian(char kind, vec3 p)
{
    const double theta = p.y * M_PI / 180, phi = p.z * M_PI / 180;
    if (kind == 'C')
        return vec3_of(p.x * cos(theta), p.x * sin(theta), p.z);
    return kind == 'S' ? vec3_scale(p.x, vec3_of(sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)))
                       : p;
}

/* NULL for the basic system, 0. */
static int find_system(const deck *d, int64_t id, const coordinate_system **found)
{
    const em_global index = id == 0 ? -1 : em_lookup_find(&d->by_id, &id);
    *found = index < 0 ? NULL : &d->systems[index];
    if (id != 0 && index < 0)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "coordinate system %" PRId64 " is not defined by CORD2R, CORD2C or CORD2S; "
                       "other kinds are not supported",
                       id);
    return ECHOMOT_OK;
}

static int to_basic_system(const deck *d, int64_t id, vec3 *point)
{
    const coordinate_system *f, *parent;
    TRY(find_system(d, id, &f));
    *point = f ? cartesian(f->kind, *point) : *point;
    for (int depth = 0; f; f = parent, depth++) {
        TRY(find_system(d, f->parent, &parent));
        vec3 p[3];
        for (int k = 0; k < 3; k++)
            p[k] = parent ? cartesian(parent->kind, f->points[k]) : f->points[k];
        const vec3 z = vec3_sub(p[1], p[0]), y = vec3_cross(z, vec3_sub(p[2], p[0])), x = vec3_cross(y, z);
        if (depth == MAX_NESTING || !(vec3_norm(x) > 0))
            return em_fail(ECHOMOT_ERR_INPUT,
                           "coordinate system %" PRId64 " rests on itself, or on three points in a line", id);
        const vec3 across = vec3_add_scaled(vec3_scale(point->x, vec3_unit(x)), point->y, vec3_unit(y));
        *point = vec3_add(p[0], vec3_add_scaled(across, point->z, vec3_unit(z)));
    }
    return ECHOMOT_OK;
}

static int place_grid_points(deck *d)
{
    em_soup *soup = d->reader->soup;
    TRY(em_lookup_create(&d->reader->pool, d->system_ids, sizeof *d->system_ids, (size_t)d->system_count,
                         &d->by_id));
    for (em_global f = 0; f < d->system_count; f++)
        em_lookup_add(&d->by_id, f);
    for (em_global v = 0; d->system_of && v < soup->vertex_count; v++)
        TRY(to_basic_system(d, d->system_of[v] == DEFAULT_SYSTEM ? d->default_system : d->system_of[v],
                            &soup->vertices[v]));
    return ECHOMOT_OK;
}

bool em_is_grid_card(em_word word)
{
    return em_word_is(word, "GRID") || em_word_starts(word, "GRID,") || em_word_starts(word, "GRID*");
}

/* Executive and case control come before BEGIN BULK. A file without that line is all bulk data. */
static void skip_control(em_cursor *cursor)
{
    for (em_cursor ahead = *cursor; em_cursor_more(&ahead); em_take_line(&ahead)) {
        const em_word word = em_take_word(&ahead);
        if (em_is_grid_card(word))
            return;
        if (em_word_is(word, "BEGIN") && em_cursor_accept(&ahead, "BULK")) {
            em_take_line(&ahead);
            *cursor = ahead;
            return;
        }
    }
}

int em_read_nastran(em_reader *reader)
{
    deck d = {.reader = reader, .sources = {{reader->cursor, reader->path}}};
    TRY(read_comments(reader, reader->cursor));
    skip_control(&d.sources[0].cursor);
    while (d.depth >= 0) {
        const int status = advance(&d);
        TRY(d.depth > 0 ? em_blame(d.sources[d.depth].path, status) : status);
    }
    if (!reader->tags)
        return em_fail(ECHOMOT_ERR_INPUT, "there are no Nastran GRID cards");
    return place_grid_points(&d);
}

/* The value with as many digits as a large field's 16 columns hold, which is 9 to 15, and always a point. */
static const char *large_field(double value, char text[32])
{
    int digits = 15;
    while (snprintf(text, 32, "%#.*G", digits, value) > 16)
        digits--;
    return text;
}

static double in_large_field(double value)
{
    char text[32];
    return strtod(large_field(value, text), NULL);
}

/* A region is a property. Triangles in none get a number that no region has. */
static int write_elements(const em_mesh *mesh, em_pool *pool, FILE *file)
{
    const em_regions *regions = &mesh->regions;
    int32_t *choice, spare = 1;
    em_map taken = {0};
    TRY(em_choose_regions(mesh, "Nastran", pool, &choice));
    for (int32_t r = 0; r < regions->count; r++) {
        TRY(em_map_put(pool, &taken, (uint64_t)regions->list[r].number, 1));
        if (!regions->list[r].name[0])
            continue;
        fprintf(file, "$HMNAME PROP    %16d\"", regions->list[r].number);
        em_put_region_name(&regions->list[r], "\"", file);
        fputs("\"\n", file);
    }
    while (em_map_get(&taken, (uint64_t)spare))
        spare++;
    for (em_global t = 0; t < mesh->triangle_count; t++) {
        const em_global *c = mesh->triangles[t];
        const int32_t region = choice[regions->count ? regions->label[t] : 0];
        fprintf(file, "CTRIA3,%d,%d,%d,%d,%d\n", t + 1, region < 0 ? spare : regions->list[region].number,
                c[0] + 1, c[1] + 1, c[2] + 1);
    }
    return ECHOMOT_OK;
}

int em_write_nastran(const em_mesh *mesh, FILE *file)
{
    if (!em_survives_rounding(mesh, in_large_field))
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "Nastran's 16 columns would distort this mesh, which lies far from the origin for the size of "
            "its details; move it, or write another format");
    fputs("BEGIN BULK\n", file);
    for (em_global v = 0; v < mesh->vertex_count; v++) {
        const vec3 p = mesh->vertices[v];
        char x[32], y[32], z[32];
        fprintf(file, "GRID*   %16d%16s%16s%16s\n*       %16s\n", v + 1, "", large_field(p.x, x),
                large_field(p.y, y), large_field(p.z, z));
    }
    em_pool pool = {0};
    const int status = write_elements(mesh, &pool, file);
    em_pool_free(&pool);
    fputs("ENDDATA\n", file);
    return status;
}

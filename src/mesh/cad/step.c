#include "mesh/cad/step.h"

#include <stdlib.h>
#include <string.h>

/* Names pass down from REPRESENTATION to FACE, in this order. */
typedef enum {
    OTHER,
    REPRESENTATION,
    BODY,
    ORIENTED_SHELL,
    SHELL,
    ORIENTED_FACE,
    FACE,
    PRODUCT,
    DEFINITION, /* a link from a shape towards its product */
    SHAPE_OF,   /* ties such a link to a representation */
    SAME_SHAPE, /* ties two representations */
    CONTEXT,
    UNIT,
    MEASURE,
    DOCUMENT
} role;

typedef struct em_step_entity {
    role role;
    uint64_t id;
    em_word body; /* between = and ; */
    int32_t label, code;
} entity;

static const struct {
    const char *type;
    role role;
} ROLES[] = {{"ADVANCED_FACE", FACE},
             {"FACE_SURFACE", FACE},
             {"FACE", FACE},
             {"ORIENTED_FACE", ORIENTED_FACE},
             {"CLOSED_SHELL", SHELL},
             {"OPEN_SHELL", SHELL},
             {"ORIENTED_CLOSED_SHELL", ORIENTED_SHELL},
             {"ORIENTED_OPEN_SHELL", ORIENTED_SHELL},
             {"MANIFOLD_SOLID_BREP", BODY},
             {"BREP_WITH_VOIDS", BODY},
             {"FACETED_BREP", BODY},
             {"SHELL_BASED_SURFACE_MODEL", BODY},
             {"SHAPE_REPRESENTATION", REPRESENTATION},
             {"ADVANCED_BREP_SHAPE_REPRESENTATION", REPRESENTATION},
             {"FACETED_BREP_SHAPE_REPRESENTATION", REPRESENTATION},
             {"MANIFOLD_SURFACE_SHAPE_REPRESENTATION", REPRESENTATION},
             {"PRODUCT", PRODUCT},
             {"PRODUCT_DEFINITION_SHAPE", DEFINITION},
             {"PRODUCT_DEFINITION", DEFINITION},
             {"PRODUCT_DEFINITION_FORMATION", DEFINITION},
             {"PRODUCT_DEFINITION_FORMATION_WITH_SPECIFIED_SOURCE", DEFINITION},
             {"SHAPE_DEFINITION_REPRESENTATION", SHAPE_OF},
             {"SHAPE_REPRESENTATION_RELATIONSHIP", SAME_SHAPE},
             {"LENGTH_MEASURE_WITH_UNIT", MEASURE},
             {"MEASURE_WITH_UNIT", MEASURE},
             {"DOCUMENT_FILE", DOCUMENT}};

/* Moves to the next `mark` that is outside strings and comments, or to the end. */
static bool seek(em_cursor *text, char mark)
{
    while (text->at < text->end && *text->at != mark) {
        const bool comment = *text->at == '/' && text->at + 1 < text->end && text->at[1] == '*';
        const char *closing = comment ? "*/" : *text->at == '\'' ? "'" : NULL;
        text->at += 1 + comment;
        if (closing) {
            const char *found = em_cursor_find(text, closing);
            text->at = found ? found + strlen(closing) : text->end;
        }
    }
    return text->at < text->end;
}

static uint64_t take_id(em_cursor *text)
{
    uint64_t id = 0;
    for (text->at++; text->at < text->end && *text->at >= '0' && *text->at <= '9'; text->at++)
        id = 10 * id + (uint64_t)(*text->at - '0');
    return id;
}

/* The next entity that the text refers to, of those that are kept; NULL if there is no more. */
static entity *next_reference(const em_step *step, em_cursor *text)
{
    while (seek(text, '#')) {
        const int32_t found = em_map_get(&step->by_id, take_id(text));
        if (found)
            return &step->entities[found - 1];
    }
    return NULL;
}

static entity *first_reference(const em_step *step, const entity *e)
{
    em_cursor text = em_cursor_over(e->body);
    return next_reference(step, &text);
}

static const char *find_in(em_word body, const char *text)
{
    return memmem(body.text, body.length, text, strlen(text));
}

/* An entity of several types lists them within brackets. */
static role role_of(em_word body)
{
    em_cursor text = em_cursor_over(body);
    seek(&text, '(');
    const em_word type = em_word_trim((em_word){body.text, (size_t)(text.at - body.text)});
    if (type.length == 0)
        return find_in(body, "GLOBAL_UNIT_ASSIGNED_CONTEXT") ? CONTEXT
               : find_in(body, "LENGTH_UNIT")                ? UNIT
                                                             : OTHER;
    for (size_t i = 0; i < sizeof ROLES / sizeof *ROLES; i++)
        if (em_word_is(type, ROLES[i].type))
            return ROLES[i].role;
    return OTHER;
}

static int list_entities(em_pool *pool, em_step *step)
{
    for (em_cursor text = em_cursor_over(step->text); seek(&text, '#');) {
        const uint64_t id = take_id(&text);
        if (!seek(&text, '='))
            break;
        const char *start = ++text.at;
        seek(&text, ';');
        const em_word body = {start, (size_t)(text.at - start)};
        const role kind = role_of(body);
        if (kind == OTHER)
            continue;
        if (kind == DOCUMENT && (find_in(body, ".stp'") || find_in(body, ".step'") ||
                                 find_in(body, ".STP'") || find_in(body, ".STEP'")))
            return em_fail(ECHOMOT_ERR_INPUT,
                           "this assembly keeps its parts in other files; save it as one file");
        TRY(EM_RESERVE(pool, step->entities, step->count + 1));
        step->entities[step->count++] = (entity){.role = kind, .id = id, .body = body};
        TRY(em_map_put(pool, &step->by_id, id, step->count));
    }
    return ECHOMOT_OK;
}

static size_t put_utf8(unsigned long code, char *out)
{
    const size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : 3;
    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        out[i] = (char)(0x80 | (code & 0x3F));
    out[0] = (char)(code | (length == 1 ? 0 : length == 2 ? 0xC0 : 0xE0));
    return length;
}

/* The next string. In it, '' is a quote, \X\E9 a Latin-1 character, and \X2\00E9...\X0\ holds UTF-16. */
static size_t take_string(em_cursor *text, char name[2 * EM_REGION_NAME_SIZE])
{
    size_t length = 0;
    int digits = 0; /* of each character, within such an escape */
    if (!seek(text, '\''))
        return 0;
    for (text->at++; text->at < text->end && length + 3 < 2 * (size_t)EM_REGION_NAME_SIZE;) {
        const em_word rest = {text->at, (size_t)(text->end - text->at)};
        if (em_word_starts(rest, "\\X2\\") || em_word_starts(rest, "\\X0\\") ||
            em_word_starts(rest, "\\X\\")) {
            digits = rest.text[2] == '2' ? 4 : rest.text[2] == '0' ? 0 : 2;
            text->at += digits == 2 ? 3 : 4;
        } else if (*text->at == '\r' || *text->at == '\n') {
            text->at++;
        } else if (*text->at == '\'' && !em_word_starts(rest, "''")) {
            text->at++;
            break;
        } else if (digits > 0 && rest.length >= (size_t)digits) {
            char hex[5] = {0};
            memcpy(hex, text->at, (size_t)digits);
            length += put_utf8(strtoul(hex, NULL, 16) & 0xFFFF, name + length);
            text->at += digits;
            digits = digits == 2 ? 0 : digits;
        } else {
            name[length++] = *text->at;
            text->at += em_word_starts(rest, "''") || em_word_starts(rest, "\\\\") ? 2 : 1;
        }
    }
    return length;
}

/* Adds the region of the name of `named` to *label. Programs fill in some names where the user gave none. */
static int add_name(em_soup *soup, const entity *named, int32_t *label)
{
    char text[2 * EM_REGION_NAME_SIZE], second[2 * EM_REGION_NAME_SIZE];
    em_cursor body = em_cursor_over(named->body);
    em_word name = em_word_trim((em_word){text, take_string(&body, text)});
    const size_t length =
        named->role == PRODUCT ? take_string(&body, second) : 0; /* the first is its number */
    name = length > 0 ? em_word_trim((em_word){second, length}) : name;
    if (name.length == 0 || em_word_is(name, "NONE") || em_word_starts(name, "Open CASCADE STEP translator"))
        return ECHOMOT_OK;
    int32_t own;
    TRY(em_soup_group(soup, (em_group){.name = name.text, .name_length = name.length}, &own));
    return em_soup_unite(soup, own, label);
}

/* Gives a representation the name of its product, or two that are the same shape each other's. */
static int follow_tie(const em_step *step, em_soup *soup, const entity *tie)
{
    enum { MOST_LINKS = 3 };
    em_cursor body = em_cursor_over(tie->body);
    entity *first = next_reference(step, &body), *second = next_reference(step, &body);
    if (!first || !second || second->role != REPRESENTATION)
        return ECHOMOT_OK;
    if (first->role == REPRESENTATION) {
        TRY(em_soup_unite(soup, first->label, &second->label));
        return em_soup_unite(soup, second->label, &first->label);
    }
    for (int link = 0; first && first->role == DEFINITION && link < MOST_LINKS; link++)
        first = first_reference(step, first);
    return first && first->role == PRODUCT ? add_name(soup, first, &second->label) : ECHOMOT_OK;
}

static int pass_names_down(const em_step *step, em_soup *soup, entity *e)
{
    if (e->role != REPRESENTATION)
        TRY(add_name(soup, e, &e->label));
    em_cursor body = em_cursor_over(e->body);
    for (entity *part; (part = next_reference(step, &body));)
        if (part->role > e->role && part->role <= FACE)
            TRY(em_soup_unite(soup, e->label, &part->label));
    return ECHOMOT_OK;
}

static int name_faces(em_step *step, em_pool *pool, em_soup *soup)
{
    static const role order[] = {SHAPE_OF,       SAME_SHAPE, REPRESENTATION, BODY,
                                 ORIENTED_SHELL, SHELL,      ORIENTED_FACE,  FACE};
    for (size_t pass = 0; pass < sizeof order / sizeof *order; pass++)
        for (int32_t i = 0; i < step->count; i++) {
            entity *e = &step->entities[i];
            if (e->role == order[pass])
                TRY(e->role > FACE ? follow_tie(step, soup, e) : pass_names_down(step, soup, e));
        }
    em_map codes = {0}; /* by label: 1 + its code */
    for (int32_t i = 0; i < step->count; i++) {
        entity *e = &step->entities[i];
        if (e->role != FACE)
            continue;
        if (!em_map_get(&codes, (uint64_t)e->label)) {
            TRY(EM_RESERVE(pool, step->labels, step->code_count + 1));
            step->labels[step->code_count++] = e->label;
            TRY(em_map_put(pool, &codes, (uint64_t)e->label, step->code_count));
        }
        e->code = em_map_get(&codes, (uint64_t)e->label) - 1;
    }
    return ECHOMOT_OK;
}

int em_step_read(em_word text, em_pool *pool, em_soup *soup, em_step *step)
{
    *step = (em_step){.text = text};
    if (!find_in(text, "ISO-10303-21"))
        return em_fail(ECHOMOT_ERR_INPUT, "this is no STEP file: it does not start with ISO-10303-21");
    if (!find_in(text, "END-ISO-10303-21"))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "the STEP file is cut short: it does not end with END-ISO-10303-21");
    TRY(list_entities(pool, step));
    return name_faces(step, pool, soup);
}

static double si_unit(const entity *unit)
{
    static const struct {
        const char *prefix;
        double metres;
    } units[] = {{".MILLI.", 1e-3}, {".CENTI.", 1e-2}, {".DECI.", 0.1}, {".MICRO.", 1e-6},
                 {".NANO.", 1e-9},  {".KILO.", 1e3},   {".METRE.", 1}};
    for (size_t i = 0; unit && i < sizeof units / sizeof *units; i++)
        if (find_in(unit->body, units[i].prefix))
            return units[i].metres;
    return 0;
}

/* A unit such as the inch is a measure in another: LENGTH_MEASURE(25.4) of millimetres. */
static double metres_in(const em_step *step, const entity *unit)
{
    const entity *measure = first_reference(step, unit);
    if (!measure || measure->role != MEASURE)
        return si_unit(unit);
    em_cursor text = em_cursor_over(measure->body);
    for (int bracket = 0; bracket < 2; bracket++)
        text.at += seek(&text, '(');
    const char *start = text.at;
    seek(&text, ')');
    const em_word number = em_word_trim((em_word){start, (size_t)(text.at - start)});
    return em_word_real(&text, number, "a length") * si_unit(first_reference(step, measure));
}

double em_step_unit(const em_step *step, double wanted)
{
    double best = 0;
    for (int32_t i = 0; i < step->count; i++) {
        const entity *unit =
            step->entities[i].role == CONTEXT ? first_reference(step, &step->entities[i]) : NULL;
        const double metres = unit && unit->role == UNIT ? metres_in(step, unit) : 0;
        if (metres > 0 && (best == 0 || fabs(metres - wanted) < fabs(best - wanted)))
            best = metres;
    }
    return best;
}

/* The face or shell itself, for one that is only turned round. */
static const entity *unturned(const em_step *step, const entity *e)
{
    return e->role == ORIENTED_FACE || e->role == ORIENTED_SHELL ? first_reference(step, e) : e;
}

static bool is_chosen_face(const entity *e, int32_t mask)
{
    return e && e->role == FACE && ((e->code + 1) & mask);
}

static bool is_chosen_shell(const em_step *step, const entity *e, int32_t mask)
{
    if (!e || e->role != SHELL)
        return false;
    em_cursor body = em_cursor_over(e->body);
    for (const entity *part; (part = next_reference(step, &body));)
        if (is_chosen_face(unturned(step, part), mask))
            return true;
    return false;
}

/* A solid becomes a set of open shells. OpenCASCADE crashes on an empty set, so that becomes a mere point. */
static void write_chosen_parts(const em_step *step, const entity *e, int32_t mask, FILE *file)
{
    const char *start = e->role == SHELL ? "OPEN_SHELL('',(" : "SHELL_BASED_SURFACE_MODEL('',(";
    em_cursor body = em_cursor_over(e->body);
    int count = 0;
    for (const entity *part; (part = next_reference(step, &body));) {
        part = unturned(step, part);
        if (e->role == SHELL ? is_chosen_face(part, mask) : is_chosen_shell(step, part, mask))
            fprintf(file, "%s#%llu", count++ ? ",\n" : start, (unsigned long long)part->id);
    }
    fputs(count ? "))" : "CARTESIAN_POINT('',(0.,0.,0.))", file);
}

void em_step_write_some(const em_step *step, int32_t mask, FILE *file)
{
    const char *written = step->text.text;
    for (int32_t i = 0; i < step->count; i++) {
        const entity *e = &step->entities[i];
        if (e->role != SHELL && e->role != BODY)
            continue;
        fwrite(written, 1, (size_t)(e->body.text - written), file);
        write_chosen_parts(step, e, mask, file);
        written = e->body.text + e->body.length;
    }
    fwrite(written, 1, (size_t)(step->text.text + step->text.length - written), file);
}

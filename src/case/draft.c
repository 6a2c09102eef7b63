#include "case/draft.h"

#include "base/path.h"
#include "base/text.h"
#include "case/values.h"

#include <string.h>
#include <strings.h>

enum { LONGEST_NAME = 127, MOST_PARTS = 10000 };

int em_case_create(em_case **draft)
{
    TRY(EM_CREATE(*draft, .incident.origin = vec3_of(NAN, NAN, NAN), .ground = NAN, .solver.mfie_weight = NAN,
                  .solver.damping = NAN, .output.every = EM_EVERY_UNSET));
    const int status = EM_ALLOC(&(*draft)->pool, (*draft)->entries, em_key_count);
    if (status != ECHOMOT_OK)
        em_case_destroy(draft);
    return status;
}

void em_case_destroy(em_case **spec)
{
    EM_DESTROY(*spec);
}

/* "auto" unsets a key that the program can choose for itself. */
static bool means_unset(const em_key *key, const char *text)
{
    const bool has_choice = key->type != EM_VALUE_PATH && !key->default_text && !key->required;
    return !*text || (has_choice && strcasecmp(text, "auto") == 0);
}

static int make_entry(em_case *draft, const em_key *key, char *value, const char *folder,
                      em_case_entry *entry)
{
    value = em_value_unquote(em_text_trim(value));
    const char *text = key->type == EM_VALUE_PATH ? value : em_text_trim(value);
    if (!*text && entry->line > 0)
        return em_fail(ECHOMOT_ERR_INPUT, "the value is missing");
    if (means_unset(key, text))
        return ECHOMOT_OK;
    if (key->type == EM_VALUE_PATH)
        TRY(em_path_absolute(&draft->pool, folder, value, &text));
    entry->text = text;
    return em_value_parse(key, text, draft, &entry->forms);
}

const char *em_key_label(const em_key *key, const char *part, char label[EM_KEY_LABEL_SIZE])
{
    snprintf(label, EM_KEY_LABEL_SIZE, "%s%s%.127s.%s", key->section, part && *part ? "." : "",
             part ? part : "", key->name);
    return label;
}

static int check_part_name(em_part_kind kind, const char *name, bool has_dot)
{
    if (!*name && (has_dot || kind == EM_PORT_PART))
        return em_fail(ECHOMOT_ERR_INPUT, kind == EM_PORT_PART
                                              ? "a port needs a name, as in [port.feed]"
                                              : "the region's name is missing after 'surface.'");
    for (const char *at = name; *at; at++)
        if ((unsigned char)*at < ' ' || at - name >= LONGEST_NAME)
            return em_fail(ECHOMOT_ERR_INPUT, "a name has at most %d bytes, and no control characters",
                           LONGEST_NAME);
    return ECHOMOT_OK;
}

/* Regions may differ in letter case alone, so those names are told apart by it. Ports' are not. */
static int find_part(em_case *draft, em_part_kind kind, const char *name, int *index)
{
    for (*index = 0; *index < draft->part_count; ++*index)
        if (draft->parts[*index].kind == kind &&
            (kind == EM_PORT_PART ? strcasecmp : strcmp)(draft->parts[*index].name, name) == 0)
            return ECHOMOT_OK;
    if (draft->part_count == MOST_PARTS)
        return em_fail(ECHOMOT_ERR_INPUT, "a case has at most %d surfaces and ports", MOST_PARTS);
    em_case_part part = {kind, em_text_format(&draft->pool, "%s", name), NULL, false};
    TRY(part.name ? EM_ALLOC(&draft->pool, part.entries, em_key_count) : ECHOMOT_ERR_MEMORY);
    TRY(EM_RESERVE(&draft->pool, draft->parts, draft->part_count + 1));
    draft->parts[draft->part_count++] = part;
    return ECHOMOT_OK;
}

int em_case_open_section(em_case *draft, char *heading, em_case_section *section)
{
    char *dot = strchr(heading, '.');
    if (dot)
        *dot = 0;
    *section = (em_case_section){em_text_trim(heading), -1};
    const em_part_kind kind = strcasecmp(section->name, "surface") == 0 ? EM_SURFACE_PART
                              : strcasecmp(section->name, "port") == 0  ? EM_PORT_PART
                                                                        : EM_NO_PART;
    if (kind == EM_NO_PART)
        return dot ? em_fail(ECHOMOT_ERR_INPUT, "[%.80s] takes no name; only [surface] and [port] do",
                             section->name)
                   : ECHOMOT_OK;
    const char *name = dot ? em_value_unquote(em_text_trim(dot + 1)) : "";
    TRY(check_part_name(kind, name, dot));
    return find_part(draft, kind, name, &section->part);
}

int em_case_enter(em_case *draft, em_case_section section, const em_key *key, char *value, const char *folder,
                  int line)
{
    const em_case_part *part = section.part >= 0 ? &draft->parts[section.part] : NULL;
    em_case_entry entry = {.line = line}, *slot = &(part ? part->entries : draft->entries)[key - em_keys];
    char label[EM_KEY_LABEL_SIZE];
    const size_t length = strlen(em_key_label(key, part ? part->name : NULL, label));
    if (key->alias)
        snprintf(label + length, sizeof label - length, " (or %s.%s)", key->section, key->alias);
    if (line > 0 && slot->line > 0)
        return em_fail(ECHOMOT_ERR_INPUT, "%s is already given in line %d", label, slot->line);
    const int status = make_entry(draft, key, value, folder, &entry);
    if (status != ECHOMOT_OK)
        return em_fail(status, "%s: %s", label, em_error_message());
    *slot = entry;
    return ECHOMOT_OK;
}

static int set_key(em_case *draft, char *path, char *value)
{
    char *dot = strrchr(path, '.');
    em_case_section section = {"", -1};
    const em_key *key = NULL;
    if (dot) {
        *dot = 0;
        TRY(em_case_open_section(draft, path, &section));
    }
    TRY(em_key_find(section.name, em_text_trim(dot ? dot + 1 : path), &key));
    TRY(em_case_enter(draft, section, key, value, "", 0));
    if (section.part >= 0)
        draft->parts[section.part].is_edited = true;
    draft->names_ground &= key->offset != offsetof(em_case, ground);
    return ECHOMOT_OK;
}

int em_case_set(em_case *draft, const char *key, const char *value)
{
    char *path = em_text_format(&draft->pool, "%s", key), *copy = em_text_format(&draft->pool, "%s", value);
    const int parts = draft->part_count,
              status = path && copy ? set_key(draft, path, copy) : ECHOMOT_ERR_MEMORY;
    if (status != ECHOMOT_OK)
        draft->part_count = parts;
    return status;
}

#include "case/draft.h"

#include "base/path.h"
#include "base/text.h"
#include "case/values.h"

#include <string.h>
#include <strings.h>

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

int em_case_enter(em_case *draft, const em_key *key, char *value, const char *folder, int line)
{
    em_case_entry entry = {.line = line}, *slot = &draft->entries[key - em_keys];
    char label[128];
    const int length = snprintf(label, sizeof label, "%s.%s", key->section, key->name);
    if (key->alias)
        snprintf(label + length, sizeof label - (size_t)length, " (or %s.%s)", key->section, key->alias);
    if (line > 0 && slot->line > 0)
        return em_fail(ECHOMOT_ERR_INPUT, "%s is already given in line %d", label, slot->line);
    const int status = make_entry(draft, key, value, folder, &entry);
    if (status != ECHOMOT_OK)
        return em_fail(status, "%s: %s", label, em_error_message());
    *slot = entry;
    return ECHOMOT_OK;
}

int em_case_set(em_case *draft, const char *key, const char *value)
{
    char *path = em_text_format(&draft->pool, "%s", key), *copy = em_text_format(&draft->pool, "%s", value);
    if (!path || !copy)
        return ECHOMOT_ERR_MEMORY;
    char *dot = strchr(path, '.');
    if (dot)
        *dot = 0;
    const em_key *found = NULL;
    TRY(em_key_find(dot ? em_text_trim(path) : "", em_text_trim(dot ? dot + 1 : path), &found));
    return em_case_enter(draft, found, copy, "", 0);
}

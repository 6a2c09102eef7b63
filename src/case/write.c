/* A resolved case as text: for result files, for the log, and to compare two cases. */
#include "base/text.h"
#include "case/draft.h"
#include "case/values.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { SHOWN_VALUES = 6 };

static unsigned forms_of(const em_case *spec)
{
    static const unsigned pulses[] = {[EM_WAVEFORM_GAUSSIAN] = EM_FORM_GAUSSIAN,
                                      [EM_WAVEFORM_SIN2] = EM_FORM_SIN2,
                                      [EM_WAVEFORM_MODULATED_GAUSSIAN] = EM_FORM_MODULATED,
                                      [EM_WAVEFORM_TABLE] = EM_FORM_SAMPLES,
                                      [EM_WAVEFORM_STEP] = EM_FORM_STEP,
                                      [EM_WAVEFORM_DOUBLE_EXPONENTIAL] = EM_FORM_EXPONENTIALS};
    const em_incident_options *in = &spec->incident;
    const unsigned plane_wave = in->theta.count > 0 ? EM_FORM_ANGLES : EM_FORM_DIRECTION;
    return (in->max_frequency > 0 ? EM_FORM_BAND : pulses[in->waveform]) |
           (in->source == EM_SOURCE_DIPOLE  ? EM_FORM_DIPOLE
            : in->source == EM_SOURCE_PORTS ? EM_FORM_PORTS
                                            : plane_wave) |
           EM_FORMS_OF_SHEET | (spec->solver.order > 0 ? EM_FORM_ORDER : EM_FORM_TOLERANCE);
}

static bool has_value(const em_case *spec, unsigned forms, const em_key *key)
{
    return (!key->forms || (key->forms & forms)) && em_value_is_set(key, spec);
}

static int part_count(const em_case *spec, em_part_kind kind)
{
    return kind == EM_SURFACE_PART ? spec->surface_count : spec->port_count;
}

/* A shallow copy of the case, whose keys' fields hold one of its parts. */
static em_case showing_part(const em_case *spec, em_part_kind kind, int index, const char **name)
{
    em_case view = *spec;
    if (kind == EM_SURFACE_PART)
        *name = (view.surface = spec->surfaces[index]).name;
    else
        *name = (view.port = spec->ports[index]).name;
    return view;
}

static void write_heading(const char *section, const char *name, bool for_people, FILE *stream)
{
    fprintf(stream, "%s[%s%s", for_people ? "  " : ftell(stream) > 0 ? "\n" : "", section, *name ? "." : "");
    em_value_write_text(name, stream);
    fputs("]\n", stream);
}

static void write_key(const em_case *spec, const em_key *key, bool for_people, FILE *stream)
{
    fprintf(stream, "%s%s = ", for_people ? "    " : "", key->name);
    em_value_write(key, spec, for_people ? SHOWN_VALUES : INT_MAX, stream);
    fputc('\n', stream);
}

static void write_parts(const em_case *spec, em_part_kind kind, bool for_people, FILE *stream)
{
    for (int index = 0; index < part_count(spec, kind); index++) {
        const char *name;
        const em_case view = showing_part(spec, kind, index, &name);
        write_heading(kind == EM_SURFACE_PART ? "surface" : "port", name, for_people, stream);
        for (const em_key *key = em_keys; key < em_keys + em_key_count; key++)
            if (key->part == kind && em_value_is_set(key, &view))
                write_key(&view, key, for_people, stream);
    }
}

static void write_keys(const em_case *spec, bool for_people, FILE *stream)
{
    const unsigned forms = forms_of(spec) | (for_people ? EM_FORM_TABLE : 0);
    const char *section = "";
    for (const em_key *key = em_keys; key < em_keys + em_key_count; key++) {
        if (key->part && key->part != key[-1].part)
            write_parts(spec, key->part, for_people, stream);
        if (key->part || !has_value(spec, forms, key))
            continue;
        if (strcmp(section, key->section) != 0)
            write_heading(key->section, "", for_people, stream);
        section = key->section;
        write_key(spec, key, for_people, stream);
    }
}

void em_case_print(const em_case *spec, FILE *stream)
{
    if (stream)
        write_keys(spec, true, stream);
}

/* One key's value, with at most `most` numbers of a list; or if `key` is NULL, the whole case. */
static int to_text(const em_case *spec, const em_key *key, int most, em_pool *pool, char **text)
{
    char *buffer = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&buffer, &size);
    if (!stream)
        return em_fail(ECHOMOT_ERR_MEMORY, "out of memory");
    if (!key)
        write_keys(spec, false, stream);
    else if (has_value(spec, forms_of(spec), key))
        em_value_write(key, spec, most, stream);
    else
        fputs("unset", stream);
    const bool written = !ferror(stream);
    *text = fclose(stream) == 0 && written ? em_text_format(pool, "%s", buffer) : NULL;
    free(buffer);
    return *text ? ECHOMOT_OK : em_fail(ECHOMOT_ERR_MEMORY, "out of memory");
}

int em_case_text(const em_case *spec, em_pool *pool, char **text)
{
    return to_text(spec, NULL, INT_MAX, pool, text);
}

static int compare_key(const em_case *before, const em_case *now, const em_key *key, const char *part,
                       em_pool *pool)
{
    char *was = NULL, *is = NULL, label[EM_KEY_LABEL_SIZE];
    em_key_label(key, part, label);
    TRY(to_text(before, key, SHOWN_VALUES, pool, &was));
    TRY(to_text(now, key, SHOWN_VALUES, pool, &is));
    if (strcmp(was, is) != 0)
        return em_fail(ECHOMOT_ERR_INPUT, "%s was %s and is now %s", label, was, is);
    TRY(to_text(before, key, INT_MAX, pool, &was));
    TRY(to_text(now, key, INT_MAX, pool, &is));
    if (strcmp(was, is) != 0)
        return em_fail(ECHOMOT_ERR_INPUT, "%s has other values than it had", label);
    return ECHOMOT_OK;
}

static int compare_parts(const em_case *before, const em_case *now, const em_key *key, em_pool *pool)
{
    const int count = part_count(now, key->part);
    if (part_count(before, key->part) != count)
        return em_fail(ECHOMOT_ERR_INPUT, "there were %d [%s] sections, and now there are %d",
                       part_count(before, key->part), key->section, count);
    for (int index = 0; index < count; index++) {
        const char *was, *is;
        const em_case old = showing_part(before, key->part, index, &was),
                      new = showing_part(now, key->part, index, &is);
        if (strcmp(was, is) != 0)
            return em_fail(ECHOMOT_ERR_INPUT, "%s '%s' has given way to '%s'", key->section, was, is);
        TRY(compare_key(&old, &new, key, is, pool));
    }
    return ECHOMOT_OK;
}

static int compare_keys(const em_case *before, const em_case *now, bool only_of_body)
{
    em_pool pool = {0};
    int status = ECHOMOT_OK;
    for (const em_key *key = em_keys; key < em_keys + em_key_count && status == ECHOMOT_OK; key++)
        if (only_of_body ? key->part || key->offset == offsetof(em_case, ground) : !key->restart_may_change)
            status = key->part ? compare_parts(before, now, key, &pool)
                               : compare_key(before, now, key, NULL, &pool);
    em_pool_free(&pool);
    return status;
}

int em_case_compare(const em_case *before, const em_case *now)
{
    return compare_keys(before, now, false);
}

bool em_case_same_body(const em_case *a, const em_case *b)
{
    return compare_keys(a, b, true) == ECHOMOT_OK;
}

/* A resolved case as text: for result files, for the log, and to compare two cases. */
#include "base/text.h"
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
                                      [EM_WAVEFORM_TABLE] = EM_FORM_SAMPLES};
    const em_incident_options *in = &spec->incident;
    const unsigned plane_wave = in->theta.count > 0 ? EM_FORM_ANGLES : EM_FORM_DIRECTION;
    return (in->max_frequency > 0 ? EM_FORM_BAND : pulses[in->waveform]) |
           (in->source == EM_SOURCE_DIPOLE ? EM_FORM_DIPOLE : plane_wave) |
           (spec->solver.order > 0 ? EM_FORM_ORDER : EM_FORM_TOLERANCE);
}

static bool has_value(const em_case *spec, unsigned forms, const em_key *key)
{
    return (!key->forms || (key->forms & forms)) && em_value_is_set(key, spec);
}

static void write_keys(const em_case *spec, bool for_people, FILE *stream)
{
    const unsigned forms = forms_of(spec) | (for_people ? EM_FORM_TABLE : 0);
    const char *section = "";
    for (const em_key *key = em_keys; key < em_keys + em_key_count; key++) {
        if (!has_value(spec, forms, key))
            continue;
        if (strcmp(section, key->section) != 0)
            fprintf(stream, "%s[%s]\n", for_people ? "  " : *section ? "\n" : "", key->section);
        section = key->section;
        fprintf(stream, "%s%s = ", for_people ? "    " : "", key->name);
        em_value_write(key, spec, for_people ? SHOWN_VALUES : INT_MAX, stream);
        fputc('\n', stream);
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

static int compare_key(const em_case *before, const em_case *now, const em_key *key, em_pool *pool)
{
    char *was = NULL, *is = NULL;
    TRY(to_text(before, key, SHOWN_VALUES, pool, &was));
    TRY(to_text(now, key, SHOWN_VALUES, pool, &is));
    if (strcmp(was, is) != 0)
        return em_fail(ECHOMOT_ERR_INPUT, "%s.%s was %s and is now %s", key->section, key->name, was, is);
    TRY(to_text(before, key, INT_MAX, pool, &was));
    TRY(to_text(now, key, INT_MAX, pool, &is));
    if (strcmp(was, is) != 0)
        return em_fail(ECHOMOT_ERR_INPUT, "%s.%s has other values than it had", key->section, key->name);
    return ECHOMOT_OK;
}

int em_case_compare(const em_case *before, const em_case *now)
{
    em_pool pool = {0};
    int status = ECHOMOT_OK;
    for (int k = 0; k < em_key_count && status == ECHOMOT_OK; k++)
        if (!em_keys[k].restart_may_change)
            status = compare_key(before, now, &em_keys[k], &pool);
    em_pool_free(&pool);
    return status;
}

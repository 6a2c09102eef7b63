/* From a draft to a resolved case: keys are checked against each other, and defaults are filled in. */
#include "base/hash.h"
#include "base/path.h"
#include "base/text.h"
#include "case/draft.h"
#include "case/read.h"
#include "case/table.h"
#include "case/values.h"

#include <string.h>
#include <sys/stat.h>

static const unsigned FORM_GROUPS[] = {EM_FORMS_OF_PULSE, EM_FORMS_OF_SOURCE, EM_FORMS_OF_ACCURACY};

static unsigned group_of(unsigned forms)
{
    for (size_t k = 0; k < sizeof FORM_GROUPS / sizeof *FORM_GROUPS; k++)
        if (forms & FORM_GROUPS[k])
            return FORM_GROUPS[k];
    return 0;
}

static bool contradict(const em_case_entry *a, const em_case_entry *b)
{
    return a->text && b->text && (group_of(a->forms) & b->forms) && !(a->forms & b->forms);
}

static bool is_given(const em_case *spec, const char *section, const char *name)
{
    const em_key *key = NULL;
    return em_key_find(section, name, &key) == ECHOMOT_OK && spec->entries[key - em_keys].text;
}

static const char *describe(const em_case *spec, int k, char text[256])
{
    const em_case_entry *entry = &spec->entries[k];
    const int length = snprintf(text, 256, "%s.%s = %.80s", em_keys[k].section, em_keys[k].name, entry->text);
    if (entry->line > 0)
        snprintf(text + length, 256 - (size_t)length, " (line %d)", entry->line);
    return text;
}

/* Copies the entries. One from em_case_set overrides those of the file that contradict it. */
static int take_entries(const em_case *draft, em_case *spec)
{
    for (int k = 0; k < em_key_count; k++) {
        em_case_entry entry = draft->entries[k];
        for (int other = 0; other < em_key_count; other++)
            if (entry.line > 0 && draft->entries[other].line == 0 &&
                contradict(&entry, &draft->entries[other]))
                entry.text = NULL;
        if (entry.text && !(entry.text = em_text_format(&spec->pool, "%s", entry.text)))
            return ECHOMOT_ERR_MEMORY;
        spec->entries[k] = entry;
        char first[256], second[256];
        for (int other = 0; other < k; other++)
            if (contradict(&spec->entries[other], &entry))
                return em_fail(ECHOMOT_ERR_INPUT, "%s and %s exclude each other; remove one",
                               describe(spec, other, first), describe(spec, k, second));
    }
    return ECHOMOT_OK;
}

/* In each group, the first form that all the given keys allow. */
static unsigned choose_forms(const em_case *spec)
{
    unsigned allowed = ~0U, chosen = 0;
    for (int k = 0; k < em_key_count; k++)
        if (spec->entries[k].text)
            allowed &= spec->entries[k].forms | ~group_of(spec->entries[k].forms);
    for (size_t k = 0; k < sizeof FORM_GROUPS / sizeof *FORM_GROUPS; k++)
        chosen |= allowed & FORM_GROUPS[k] & -(allowed & FORM_GROUPS[k]);
    return chosen;
}

static int fill_fields(em_case *spec, unsigned forms)
{
    if ((forms & EM_FORM_GAUSSIAN) && !is_given(spec, "incident", "sigma"))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "the case needs a pulse: give [incident] max_frequency, or a waveform "
                       "with its keys, such as a Gaussian's sigma");
    for (int k = 0; k < em_key_count; k++) {
        const em_key *key = &em_keys[k];
        const char *text = spec->entries[k].text ? spec->entries[k].text : key->default_text;
        unsigned allowed;
        if (text)
            TRY(em_value_parse(key, text, spec, &allowed));
        else if (key->required && (key->forms & forms))
            return em_fail(ECHOMOT_ERR_INPUT, "%s.%s is missing, and this %s needs it", key->section,
                           key->name, key->forms & EM_FORMS_OF_PULSE ? "waveform" : "source");
    }
    return ECHOMOT_OK;
}

/*
 * The spectrum, exp(-(2 pi (f - frequency) sigma)^2 / 2), is 1/20 of its peak at both ends of the band. A
 * band of less than an octave takes an octave's pulse, which is shorter. One that reaches nearly to zero has
 * no carrier, whose null there would cut into it.
 */
static int cover_band(em_incident_options *in)
{
    if (in->min_frequency > in->max_frequency)
        return em_fail(ECHOMOT_ERR_INPUT, "incident.min_frequency = %g is above incident.max_frequency = %g",
                       in->min_frequency, in->max_frequency);
    if (in->min_frequency >= in->max_frequency / 20)
        in->frequency = (fmin(in->min_frequency, in->max_frequency / 2) + in->max_frequency) / 2;
    in->sigma = sqrt(2 * log(20)) / (2 * M_PI * (in->max_frequency - in->frequency));
    return ECHOMOT_OK;
}

static int complete_pulse(em_case *spec, unsigned forms)
{
    em_incident_options *in = &spec->incident;
    in->waveform = forms & EM_FORM_SIN2                        ? EM_WAVEFORM_SIN2
                   : forms & EM_FORM_MODULATED                 ? EM_WAVEFORM_MODULATED_GAUSSIAN
                   : forms & (EM_FORM_TABLE | EM_FORM_SAMPLES) ? EM_WAVEFORM_TABLE
                                                               : EM_WAVEFORM_GAUSSIAN;
    if (forms & EM_FORM_BAND)
        TRY(cover_band(in));
    if (!is_given(spec, "incident", "delay"))
        in->delay = 6 * in->sigma;
    if (in->frequency > 0 && (in->frequency * in->sigma > 100 || in->frequency * in->sigma < 1e-3))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "incident.frequency times incident.sigma is %g; it must be 0.001 to 100",
                       in->frequency * in->sigma);
    if (fabs(in->amplitude) < 1e-30)
        return em_fail(ECHOMOT_ERR_INPUT, "incident.amplitude is zero");
    return forms & EM_FORM_SAMPLES ? em_table_check(&in->samples) : ECHOMOT_OK;
}

static int complete_source(em_case *spec, unsigned forms)
{
    em_incident_options *in = &spec->incident;
    in->source = forms & EM_FORM_DIPOLE ? EM_SOURCE_DIPOLE : EM_SOURCE_PLANE_WAVE;
    if (!(forms & EM_FORM_ANGLES))
        in->theta = in->phi = (em_number_list){0};
    if (in->source == EM_SOURCE_DIPOLE && in->polarization.count > 0)
        in->polarization = (em_polarization){.vector = vec3_of(0, 0, 1)};
    if (in->source == EM_SOURCE_DIPOLE && in->waveform == EM_WAVEFORM_SIN2)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "a dipole radiates the second derivative of its waveform, and that of "
                       "sin2 jumps; use a Gaussian or a smooth table");
    if (vec3_norm(in->direction) < 1e-30)
        return em_fail(ECHOMOT_ERR_INPUT, "incident.direction is zero");
    if (in->polarization.count == 0 && vec3_norm(in->polarization.vector) < 1e-30)
        return em_fail(ECHOMOT_ERR_INPUT, "incident.polarization is zero");
    const double waves = (double)in->theta.count * in->phi.count * fmax(1, in->polarization.count);
    if (waves > EM_MAX_WAVES)
        return em_fail(ECHOMOT_ERR_INPUT, "the angles give %.0f waves; the limit is %d", waves, EM_MAX_WAVES);
    return ECHOMOT_OK;
}

/* Refuses what looks like a relative value: epsilon = 2.2 F/m would make the speed of light 600 m/s. */
static int check_medium(const em_case *spec)
{
    const bool both = is_given(spec, "medium", "epsilon") && is_given(spec, "medium", "mu");
    if (both || (spec->epsilon < 0.01 && spec->mu < 0.5))
        return ECHOMOT_OK;
    return em_fail(ECHOMOT_ERR_INPUT,
                   "medium.epsilon and medium.mu are in F/m and H/m, not relative to vacuum; "
                   "for other units, such as epsilon = mu = 1, give both");
}

static int complete_output(em_case *spec)
{
    if (spec->output.file)
        return ECHOMOT_OK;
    const char *name = spec->name ? em_path_name(spec->name) : "echomot";
    const char *dot = strrchr(name, '.');
    const char *file =
        em_text_format(&spec->pool, "%.*s.h5", dot && dot > name ? (int)(dot - name) : -1, name);
    return file ? em_path_absolute(&spec->pool, "", file, &spec->output.file) : ECHOMOT_ERR_MEMORY;
}

static int complete(const em_case *draft, em_case *spec)
{
    if (draft->name && !(spec->name = em_text_format(&spec->pool, "%s", draft->name)))
        return ECHOMOT_ERR_MEMORY;
    TRY(take_entries(draft, spec));
    const unsigned forms = choose_forms(spec);
    TRY(fill_fields(spec, forms));
    TRY(complete_pulse(spec, forms));
    TRY(complete_source(spec, forms));
    TRY(check_medium(spec));
    if (spec->solver.order > 0 && isnan(spec->solver.mfie_weight))
        spec->solver.mfie_weight = 1; /* the paper's */
    return complete_output(spec);
}

static int take_table(em_case *spec, char *text)
{
    em_incident_options *in = &spec->incident;
    TRY(em_table_parse(&spec->pool, in->table, text, &in->samples));
    em_pool_release(&spec->pool, text);
    return em_blame(in->table, em_table_check(&in->samples));
}

static int check_output_is_no_input(const em_case *spec)
{
    const char *const inputs[] = {spec->name, spec->mesh.file, spec->incident.table};
    struct stat output, input;
    if (stat(spec->output.file, &output) != 0)
        return ECHOMOT_OK;
    for (size_t k = 0; k < sizeof inputs / sizeof *inputs; k++)
        if (inputs[k] && stat(inputs[k], &input) == 0 && input.st_dev == output.st_dev &&
            input.st_ino == output.st_ino)
            return em_fail(ECHOMOT_ERR_INPUT, "output.file would overwrite the input %s", inputs[k]);
    return ECHOMOT_OK;
}

/* Ranks with different cases would wait for each other in different places. Only rank 0's paths are used. */
static int check_ranks_alike(MPI_Comm comm, const em_case *draft)
{
    for (int k = 0; k < em_key_count; k++) {
        const char *text = draft->entries[k].text;
        const size_t length = text && em_keys[k].type != EM_VALUE_PATH ? strlen(text) : 0;
        if (!em_same_on_all_ranks(comm, text ? em_hash_bytes(EM_HASH_START, text, length) : 0))
            return em_fail(ECHOMOT_ERR_INPUT, "%s.%s differs between the ranks; all must set the same keys",
                           em_keys[k].section, em_keys[k].name);
    }
    return ECHOMOT_OK;
}

static int resolve_into(MPI_Comm comm, const em_case *draft, em_case *spec)
{
    TRY(check_ranks_alike(comm, draft));
    TRY(em_agree(comm, em_blame(draft->name, complete(draft, spec))));
    if (spec->incident.table) {
        char *text = NULL;
        TRY(em_text_share(comm, &spec->pool, spec->incident.table, &text));
        TRY(em_agree(comm, take_table(spec, text)));
    }
    int rank;
    MPI_Comm_rank(comm, &rank);
    return em_agree(comm, rank == 0 ? check_output_is_no_input(spec) : ECHOMOT_OK);
}

int em_case_resolve(MPI_Comm comm, const em_case *draft, em_case **spec)
{
    int status = em_agree(comm, em_case_create(spec));
    if (status == ECHOMOT_OK)
        status = resolve_into(comm, draft, *spec);
    if (status != ECHOMOT_OK)
        em_case_destroy(spec);
    return status;
}

static int parse_into(const char *text, em_case *draft, em_case *spec)
{
    char *copy = em_text_format(&draft->pool, "%s", text);
    TRY(copy ? em_case_enter_text(draft, copy, "") : ECHOMOT_ERR_MEMORY);
    TRY(complete(draft, spec));
    if (!spec->incident.table)
        return ECHOMOT_OK;
    TRY(em_text_read(&spec->pool, spec->incident.table, &copy));
    return take_table(spec, copy);
}

int em_case_parse(const char *text, em_case **spec)
{
    em_case *draft = NULL;
    int status = em_case_create(spec);
    if (status == ECHOMOT_OK)
        status = em_case_create(&draft);
    if (status == ECHOMOT_OK)
        status = parse_into(text, draft, *spec);
    em_case_destroy(&draft);
    if (status != ECHOMOT_OK)
        em_case_destroy(spec);
    return status;
}

/* From a draft to a resolved case: keys are checked against each other, and defaults are filled in. */
#include "base/hash.h"
#include "base/index.h"
#include "base/path.h"
#include "base/text.h"
#include "case/draft.h"
#include "case/read.h"
#include "case/table.h"
#include "case/values.h"

#include <string.h>
#include <sys/stat.h>

static const unsigned FORM_GROUPS[] = {EM_FORMS_OF_PULSE, EM_FORMS_OF_SOURCE, EM_FORMS_OF_ACCURACY,
                                       EM_FORMS_OF_SHEET};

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

enum { DESCRIPTION_SIZE = EM_KEY_LABEL_SIZE + 128 };

static const char *describe(const em_case_part *part, int k, char text[DESCRIPTION_SIZE])
{
    const em_case_entry *entry = &part->entries[k];
    char label[EM_KEY_LABEL_SIZE];
    const int length = snprintf(text, DESCRIPTION_SIZE, "%s = %.80s",
                                em_key_label(&em_keys[k], part->name, label), entry->text);
    if (entry->line > 0)
        snprintf(text + length, DESCRIPTION_SIZE - (size_t)length, " (line %d)", entry->line);
    return text;
}

/* Copies the entries. One from em_case_set overrides those of the file that contradict it. */
static int take_entries(const em_case_entry *given, em_pool *pool, const em_case_part *to)
{
    for (int k = 0; k < em_key_count; k++) {
        em_case_entry entry = given[k];
        for (int other = 0; other < em_key_count; other++)
            if (entry.line > 0 && given[other].line == 0 && contradict(&entry, &given[other]))
                entry.text = NULL;
        if (entry.text && !(entry.text = em_text_format(pool, "%s", entry.text)))
            return ECHOMOT_ERR_MEMORY;
        to->entries[k] = entry;
        char first[DESCRIPTION_SIZE], second[DESCRIPTION_SIZE];
        for (int other = 0; other < k; other++)
            if (contradict(&to->entries[other], &entry))
                return em_fail(ECHOMOT_ERR_INPUT, "%s and %s exclude each other; remove one",
                               describe(to, other, first), describe(to, k, second));
    }
    return ECHOMOT_OK;
}

/* In each group, the first form that all the given keys allow. */
static unsigned choose_forms(const em_case_entry *entries)
{
    unsigned allowed = ~0U, chosen = 0;
    for (int k = 0; k < em_key_count; k++)
        if (entries[k].text)
            allowed &= entries[k].forms | ~group_of(entries[k].forms);
    for (size_t k = 0; k < sizeof FORM_GROUPS / sizeof *FORM_GROUPS; k++)
        chosen |= allowed & FORM_GROUPS[k] & -(allowed & FORM_GROUPS[k]);
    return chosen;
}

static int fill_fields(em_case *spec, const em_case_part *part, unsigned forms)
{
    for (const em_key *key = em_keys; key < em_keys + em_key_count; key++) {
        const char *given = part->entries[key - em_keys].text, *text = given ? given : key->default_text;
        unsigned allowed;
        char label[EM_KEY_LABEL_SIZE];
        if (key->part != part->kind)
            continue;
        if (text)
            TRY(em_value_parse(key, text, spec, &allowed));
        else if (key->required && (!key->forms || (key->forms & forms)))
            return em_fail(ECHOMOT_ERR_INPUT, "%s is missing, and this %s needs it",
                           em_key_label(key, part->name, label),
                           key->part                        ? key->section
                           : key->forms & EM_FORMS_OF_PULSE ? "waveform"
                                                            : "source");
    }
    return ECHOMOT_OK;
}

static int add_part(em_case *spec, const em_case_part *given)
{
    bool any = false;
    for (int k = 0; k < em_key_count; k++)
        any |= given->entries[k].text != NULL;
    if (!any && given->is_edited)
        return ECHOMOT_OK;
    em_case_part part = {given->kind, em_text_format(&spec->pool, "%s", given->name), NULL, false};
    TRY(part.name ? EM_ALLOC(&spec->pool, part.entries, em_key_count) : ECHOMOT_ERR_MEMORY);
    TRY(take_entries(given->entries, &spec->pool, &part));
    spec->surface = (em_surface_options){.name = part.name};
    spec->port = (em_port_options){.name = part.name};
    TRY(fill_fields(spec, &part, choose_forms(part.entries)));
    if (part.kind == EM_SURFACE_PART)
        spec->surfaces[spec->surface_count++] = spec->surface;
    else
        spec->ports[spec->port_count++] = spec->port;
    return ECHOMOT_OK;
}

static int complete_parts(const em_case *draft, em_case *spec)
{
    TRY(EM_ALLOC(&spec->pool, spec->surfaces, draft->part_count));
    TRY(EM_ALLOC(&spec->pool, spec->ports, draft->part_count));
    for (int p = 0; p < draft->part_count; p++)
        TRY(add_part(spec, &draft->parts[p]));
    const bool driven = spec->incident.source == EM_SOURCE_PORTS;
    if (driven && spec->port_count == 0)
        return em_fail(ECHOMOT_ERR_INPUT, "incident.source = ports needs a [port.NAME] section");
    for (const em_port_options *port = spec->ports; port < spec->ports + spec->port_count; port++) {
        if (vec3_norm(port->direction) < 1e-30)
            return em_fail(ECHOMOT_ERR_INPUT, "port.%s.direction is zero", port->name);
        if (driven && port->resistance == 0)
            return em_fail(ECHOMOT_ERR_INPUT,
                           "port.%s.resistance is the reference of S, so it must be positive", port->name);
    }
    if (draft->names_ground && isnan(spec->ground))
        return em_fail(ECHOMOT_ERR_INPUT, "ground.z is missing");
    return ECHOMOT_OK;
}

/* The time from 10% to 90% of a step, over the standard deviation of its Gaussian slope. */
static const double RISE_SIGMAS = 2.5631031;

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
                   : forms & EM_FORM_STEP                      ? EM_WAVEFORM_STEP
                   : forms & EM_FORM_EXPONENTIALS              ? EM_WAVEFORM_DOUBLE_EXPONENTIAL
                                                               : EM_WAVEFORM_GAUSSIAN;
    if (forms & EM_FORM_STEP)
        in->sigma = in->rise_time / RISE_SIGMAS;
    if ((forms & EM_FORM_EXPONENTIALS) &&
        !(in->fall_time > 1.001 * in->rise_time && in->fall_time < 1e9 * in->rise_time))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "incident.fall_time must be longer than incident.rise_time, by a factor below 1e9");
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
    in->source = forms & EM_FORM_DIPOLE  ? EM_SOURCE_DIPOLE
                 : forms & EM_FORM_PORTS ? EM_SOURCE_PORTS
                                         : EM_SOURCE_PLANE_WAVE;
    if (!(forms & EM_FORM_ANGLES))
        in->theta = in->phi = (em_number_list){0};
    if (in->source == EM_SOURCE_DIPOLE && in->polarization.count > 0)
        in->polarization = (em_polarization){.vector = vec3_of(0, 0, 1)};
    if (in->source == EM_SOURCE_DIPOLE && (forms & (EM_FORM_SIN2 | EM_FORM_EXPONENTIALS)))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "a dipole radiates the second derivative of its waveform, and that of "
                       "%s jumps; use a Gaussian or a smooth table",
                       forms & EM_FORM_SIN2 ? "sin2" : "double_exponential");
    for (int k = 0; k < in->polarization.count; k++)
        if (in->polarization.kind[k] >= EM_RHCP && (forms & EM_FORM_STEP))
            return em_fail(ECHOMOT_ERR_INPUT,
                           "a step cannot be circularly polarised, since its static part does not turn");
    if (vec3_norm(in->direction) < 1e-30)
        return em_fail(ECHOMOT_ERR_INPUT, "incident.direction is zero");
    if (in->polarization.count == 0 && vec3_norm(in->polarization.vector) < 1e-30)
        return em_fail(ECHOMOT_ERR_INPUT, "incident.polarization is zero");
    const double waves =
        (double)in->theta.count * in->phi.count *
        em_max(1, em_max(in->polarization.count, em_polarization_marched(in->polarization).count));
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
    const em_case_part whole = {EM_NO_PART, NULL, spec->entries, false};
    TRY(take_entries(draft->entries, &spec->pool, &whole));
    const unsigned forms = choose_forms(spec->entries);
    if ((forms & EM_FORM_GAUSSIAN) && !is_given(spec, "incident", "sigma"))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "the case needs a pulse: give [incident] max_frequency, or a waveform "
                       "with its keys, such as a Gaussian's sigma");
    TRY(fill_fields(spec, &whole, forms));
    TRY(complete_pulse(spec, forms));
    TRY(complete_source(spec, forms));
    TRY(complete_parts(draft, spec));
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
    uint64_t hash = EM_HASH_START;
    for (const em_case_part *part = draft->parts; part < draft->parts + draft->part_count; part++) {
        hash = em_hash_bytes(hash, part->name, strlen(part->name) + 1);
        for (const em_case_entry *entry = part->entries; entry < part->entries + em_key_count; entry++)
            hash = em_hash_bytes(hash, entry->text ? entry->text : "",
                                 entry->text ? strlen(entry->text) + 1 : 1);
    }
    if (!em_same_on_all_ranks(comm, hash))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "the surfaces or ports differ between the ranks; all must set the same keys");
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

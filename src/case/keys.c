#include "case/keys.h"

#include "base/index.h"

#include <ctype.h>
#include <limits.h>
#include <string.h>
#include <strings.h>

/* Quantities stay where their squares and fifth powers are finite. */
#define POSITIVE .low = 1e-30, .high = 1e30
#define SIGNED .low = -1e30, .high = 1e30
#define FROM_TO(least, most) .low = (least), .high = (most)
#define KEY(in, key, field, kind)                                                                            \
    .section = #in, .name = #key, .offset = offsetof(em_case, field), .type = EM_VALUE_##kind
#define MESH(key, kind) KEY(mesh, key, mesh.key, kind), .restart_may_change = true
#define INCIDENT(key, kind) KEY(incident, key, incident.key, kind)
#define SOLVER(key, kind) KEY(solver, key, solver.key, kind)
#define SURFACE(key) KEY(surface, key, surface.key, NUMBER), .part = EM_SURFACE_PART
#define PORT(key, kind) KEY(port, key, port.key, kind), .part = EM_PORT_PART
#define OUTPUT(key, kind) KEY(output, key, output.key, kind), .restart_may_change = true

/* clang-format off */
static const em_choice units[] = {
    {"m", 1, 0}, {"cm", 1e-2, 0}, {"mm", 1e-3, 0}, {"um", 1e-6, 0}, {"in", 0.0254, 0}, {"ft", 0.3048, 0}, {0}};
static const em_choice sources[] = {
    {"plane_wave", EM_SOURCE_PLANE_WAVE, EM_FORMS_OF_PLANE_WAVE},
    {"dipole", EM_SOURCE_DIPOLE, EM_FORM_DIPOLE}, {"ports", EM_SOURCE_PORTS, EM_FORM_PORTS}, {0}};
static const em_choice waveforms[] = {
    {"gaussian", EM_WAVEFORM_GAUSSIAN, EM_FORM_GAUSSIAN | EM_FORM_BAND},
    {"sin2", EM_WAVEFORM_SIN2, EM_FORM_SIN2},
    {"modulated_gaussian", EM_WAVEFORM_MODULATED_GAUSSIAN, EM_FORM_MODULATED},
    {"table", EM_WAVEFORM_TABLE, EM_FORM_TABLE | EM_FORM_SAMPLES},
    {"step", EM_WAVEFORM_STEP, EM_FORM_STEP},
    {"double_exponential", EM_WAVEFORM_DOUBLE_EXPONENTIAL, EM_FORM_EXPONENTIALS}, {0}};
static const em_choice sweeps[] = {{"each", EM_SWEEP_EACH, 0}, {"interpolated", EM_SWEEP_INTERPOLATED, 0}, {0}};
static const em_choice methods[] = {
    {"auto", EM_METHOD_AUTO, 0}, {"direct", EM_METHOD_DIRECT, 0}, {"fmm", EM_METHOD_FMM, 0}, {0}};
static const em_choice equations[] = {
    {"cfie1", EM_CFIE1, 0}, {"cfie2", EM_CFIE2, 0}, {"cfie3", EM_CFIE3, 0}, {0}};
static const em_choice derivatives[] = {
    {"split", EM_DERIVATIVE_SPLIT, 0}, {"kernel", EM_DERIVATIVE_KERNEL, 0},
    {"interpolant", EM_DERIVATIVE_INTERPOLANT, 0}, {0}};
static const em_choice rules[] = {{"1", 1, 0}, {"3", 3, 0}, {"6", 6, 0}, {"7", 7, 0}, {"12", 12, 0}, {0}};
static const em_choice close_rules[] = {
    {"1", 1, 0}, {"3", 3, 0}, {"6", 6, 0}, {"7", 7, 0}, {"12", 12, 0}, {"28", 28, 0}, {"112", 112, 0}, {0}};
static const em_choice switches[] = {
    {"yes", 1, 0}, {"no", 0, 0}, {"true", 1, 0}, {"false", 0, 0}, {"on", 1, 0}, {"off", 0, 0},
    {"1", 1, 0}, {"0", 0, 0}, {0}};
/* clang-format on */

/* Defaults that depend on other keys are in resolve.c. The vacuum is that of CODATA 2018. */
const em_key em_keys[] = {
    {MESH(file, PATH)},
    {MESH(unit, UNIT), .choices = units, .default_text = "m"},
    {MESH(max_edge, NUMBER), FROM_TO(0, 1e30)},
    {MESH(refinement, NUMBER), FROM_TO(1, 16)},

    {KEY(medium, epsilon, epsilon, NUMBER), POSITIVE, .default_text = "8.8541878128e-12"},
    {KEY(medium, mu, mu, NUMBER), POSITIVE, .default_text = "1.25663706212e-6"},

    {KEY(ground, z, ground, NUMBER), SIGNED, .unset_is_nan = true},

    {SURFACE(resistance), FROM_TO(0, 1e12), .forms = EM_FORM_SERIES},
    {SURFACE(inductance), FROM_TO(0, 1e6), .forms = EM_FORM_SERIES},
    {SURFACE(conductivity), POSITIVE, .forms = EM_FORM_METAL, .required = true},
    {SURFACE(thickness), POSITIVE, .forms = EM_FORM_METAL},

    {PORT(position, VECTOR), .required = true},
    {PORT(direction, VECTOR), .required = true},
    {PORT(resistance, NUMBER), FROM_TO(0, 1e12), .default_text = "50"},

    {INCIDENT(source, WORD), .choices = sources, .default_text = "plane_wave"},
    {INCIDENT(direction, VECTOR), .forms = EM_FORM_DIRECTION, .default_text = "0 0 -1"},
    {INCIDENT(theta, LIST), FROM_TO(-360, 360), .forms = EM_FORM_ANGLES, .default_text = "90"},
    {INCIDENT(phi, LIST), FROM_TO(-720, 720), .forms = EM_FORM_ANGLES, .default_text = "0"},
    {INCIDENT(polarization, POLARIZATION), .forms = EM_FORMS_OF_FIELD, .default_text = "theta"},
    {INCIDENT(sweep, WORD), .choices = sweeps, .forms = EM_FORMS_OF_PLANE_WAVE, .default_text = "each"},
    {INCIDENT(origin, VECTOR), .forms = EM_FORMS_OF_PLANE_WAVE},
    {INCIDENT(position, VECTOR), .forms = EM_FORM_DIPOLE, .required = true},
    {INCIDENT(amplitude, NUMBER), SIGNED, .default_text = "1"},
    {INCIDENT(waveform, WORD), .choices = waveforms, .default_text = "gaussian"},
    {INCIDENT(max_frequency, NUMBER), POSITIVE, .forms = EM_FORM_BAND, .required = true},
    {INCIDENT(min_frequency, NUMBER), FROM_TO(0, 1e30), .forms = EM_FORM_BAND},
    {INCIDENT(sigma, NUMBER), POSITIVE, .forms = EM_FORM_GAUSSIAN | EM_FORM_MODULATED, .required = true},
    {INCIDENT(frequency, NUMBER), POSITIVE, .forms = EM_FORM_MODULATED, .required = true},
    {INCIDENT(length, NUMBER), POSITIVE, .forms = EM_FORM_SIN2, .required = true},
    {INCIDENT(rise_time, NUMBER), POSITIVE, .forms = EM_FORM_STEP | EM_FORM_EXPONENTIALS, .required = true},
    {INCIDENT(fall_time, NUMBER), POSITIVE, .forms = EM_FORM_EXPONENTIALS, .required = true},
    {INCIDENT(table, PATH), .forms = EM_FORM_TABLE, .required = true, .restart_may_change = true},
    {INCIDENT(samples, LIST), SIGNED, .forms = EM_FORM_SAMPLES, .required = true},
    {INCIDENT(delay, NUMBER), FROM_TO(-1e31, 1e31), .default_text = "0"},

    {KEY(time, step, step, NUMBER), POSITIVE},
    {KEY(time, steps, steps, INTEGER), FROM_TO(1, 1e9), .restart_may_change = true},
    {KEY(time, wall_limit, wall_limit, DURATION), .restart_may_change = true},

    {SOLVER(method, WORD), .choices = methods, .default_text = "auto"},
    {SOLVER(tolerance, NUMBER), FROM_TO(1e-15, 0.5), .forms = EM_FORM_TOLERANCE, .default_text = "1e-2"},
    {SOLVER(order, INTEGER), FROM_TO(3, 12), .forms = EM_FORM_ORDER},
    {SOLVER(mfie_weight, NUMBER), .alias = "theta", FROM_TO(0, 1e3), .unset_is_nan = true},
    {SOLVER(damping, NUMBER), FROM_TO(0, 1e3), .forms = EM_FORM_TOLERANCE, .unset_is_nan = true},
    {SOLVER(zeta, NUMBER), FROM_TO(0, 1e6), .default_text = "1"},
    {SOLVER(equation, WORD), .choices = equations, .default_text = "cfie1"},
    {SOLVER(derivative, WORD), .choices = derivatives, .default_text = "split"},
    {SOLVER(spline_order, INTEGER), FROM_TO(1, 3), .default_text = "2"},
    {SOLVER(quadrature, WORD), .choices = rules, .default_text = "3"},
    {SOLVER(close_quadrature, WORD), .choices = close_rules},
    {SOLVER(leaf_edges, INTEGER), FROM_TO(1, 1e9)},
    {SOLVER(leaf_width, NUMBER), POSITIVE},
    {SOLVER(levels, INTEGER), FROM_TO(1, EM_MAX_LEVELS)},
    {SOLVER(space_order, ORDERS), FROM_TO(3, 12), .forms = EM_FORM_TOLERANCE},
    {SOLVER(time_order, ORDERS), FROM_TO(3, 65), .forms = EM_FORM_TOLERANCE},
    {SOLVER(wave_block, INTEGER), FROM_TO(1, EM_MAX_WAVES), .restart_may_change = true},
    {SOLVER(wave_groups, INTEGER), FROM_TO(1, EM_MAX_WAVES), .restart_may_change = true},
    {SOLVER(memory, BYTES), .restart_may_change = true},

    {OUTPUT(file, PATH)},
    {OUTPUT(every, INTEGER), FROM_TO(0, 1e9)},
    {OUTPUT(checkpoint_every, INTEGER), FROM_TO(0, 1e9), .default_text = "0"},
    {OUTPUT(checkpoint_minutes, NUMBER), FROM_TO(0, 1e9), .default_text = "15"},
    {OUTPUT(overwrite, SWITCH), .choices = switches, .default_text = "no"},
};

const int em_key_count = sizeof em_keys / sizeof *em_keys;

/* Levenshtein's distance from a name in the table, whatever the letter case of what was typed. */
static int edit_distance(const char *typed, const char *known)
{
    enum { LONGEST = 32 };
    const int length = (int)strnlen(known, LONGEST);
    int row[LONGEST + 1];
    for (int j = 0; j <= LONGEST; j++)
        row[j] = j;
    for (int i = 0; typed[i] && i < 2 * LONGEST; i++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= length; j++) {
            const int replaced = diagonal + (tolower((unsigned char)typed[i]) != known[j - 1]);
            diagonal = row[j];
            row[j] = em_min(replaced, em_min(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

int em_key_find(const char *section, const char *name, const em_key **key)
{
    const char *nearest_section = "", *nearest_name = "";
    int least = INT_MAX;
    for (const em_key *known = em_keys; known < em_keys + em_key_count; known++) {
        const char *const names[] = {known->name, known->alias};
        for (int k = 0; k < 2 && names[k]; k++) {
            if (strcasecmp(section, known->section) == 0 && strcasecmp(name, names[k]) == 0) {
                *key = known;
                return ECHOMOT_OK;
            }
            /* A wrong section counts for a little less than two wrong letters. */
            const int distance =
                4 * edit_distance(name, names[k]) + em_min(edit_distance(section, known->section), 7);
            if (distance < least) {
                least = distance;
                nearest_section = known->section;
                nearest_name = names[k];
            }
        }
    }
    if (!*section)
        return em_fail(ECHOMOT_ERR_INPUT, "key '%.80s' has no section; the nearest known key is %s.%s", name,
                       nearest_section, nearest_name);
    return em_fail(ECHOMOT_ERR_INPUT, "unknown key '%.80s' in [%.80s]; the nearest known key is %s.%s", name,
                   section, nearest_section, nearest_name);
}

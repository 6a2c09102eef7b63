/* Case files: spellings, defaults, refusals, overrides, the resolved text, and comparison. */
#include "base/text.h"
#include "case/draft.h"
#include "case/read.h"
#include "case/table.h"
#include "case/values.h"
#include "support/check.h"

#include <math.h>
#include <string.h>

#define PULSE "[incident]\nsigma = 0.05\n"

static em_pool pool;

static em_case *parsed(const char *text)
{
    em_case *spec = NULL;
    CHECK_THAT(em_case_parse(text, &spec) == ECHOMOT_OK, "%s\n%s", em_error_message(), text);
    return spec;
}

/* The resolved text of a case, which it destroys. */
static const char *text_of(em_case *spec)
{
    char *text = NULL;
    CHECK_OK(em_case_text(spec, &pool, &text));
    em_case_destroy(&spec);
    return text;
}

static void check_same(const char *a, const char *b)
{
    CHECK_THAT(strcmp(a, b) == 0, "\n%s\nis not\n%s", a, b);
}

static void test_defaults(void)
{
    em_case *spec = parsed("[incident]\nmax_frequency = 3.5e9");
    CHECK_BELOW(fabs(1 / sqrt(spec->epsilon * spec->mu) - 299792458), 0.01);
    CHECK_BELOW(fabs(exp(-pow(2 * M_PI * 3.5e9 * spec->incident.sigma, 2) / 2) - 0.05), 1e-14);
    CHECK(spec->incident.delay == 6 * spec->incident.sigma && spec->incident.amplitude == 1);
    CHECK(!spec->mesh.file && spec->mesh.unit == 1 && spec->step == 0 && spec->steps == 0);
    CHECK(spec->solver.tolerance == 1e-2 && spec->solver.spline_order == 2 && spec->solver.quadrature == 3);
    CHECK(spec->output.every == EM_EVERY_UNSET && !spec->output.overwrite);
    em_case_destroy(&spec);

    spec = parsed("[mesh]\nunit=in\n[incident]\nlength=2\n[time]\nwall_limit=1-02:03:04\nstep=auto\n"
                  "[solver]\nmemory=1.5 GiB\nspace_order=3,4\n[output]\nevery=0\noverwrite=TRUE");
    CHECK(spec->mesh.unit == 0.0254 && spec->incident.waveform == EM_WAVEFORM_SIN2 &&
          spec->incident.delay == 0);
    CHECK(spec->wall_limit == 93784 && spec->solver.memory == 1.5 * 0x1p30 && spec->step == 0);
    CHECK(spec->solver.space_order.count == 2 && spec->solver.space_order.order[1] == 4);
    CHECK(spec->output.every == 0 && spec->output.overwrite);
    em_case_destroy(&spec);
}

static void test_spellings(void)
{
    const char *clean =
        text_of(parsed("[mesh]\nfile = \"/my parts/a#2.stl\"\n" PULSE "direction = 0 0.6 -0.8\n"));
    static const char *const others[] = {
        "[MESH]\nFile=/my parts/a#2.stl\n[ Incident ] # pulse\nSIGMA=5E-2\ndirection=0,.6,-.8",
        "; title\n  [mesh]\n    file : '/my parts/a#2.stl' ; it's "
        "here\n\t[incident]\n\t\tsigma\t=\t\"0.05\"\n"
        "\t\tdirection = (0, +0.6, -0.8)#down\n",
        "[incident]\nsigma = 0.05;s\n[mesh]\nfile = \u201C/my parts/a#2.stl\u201D\n[incident]\n"
        "direction = [0 0.6 -0.8]\nwaveform = Gaussian\n[time]\n",
        "[mesh]\nfile = /my parts/a#2.stl#the part\n" PULSE "direction = 0 0.6 -0.8\n"};
    for (size_t k = 0; k < sizeof others / sizeof *others; k++)
        check_same(text_of(parsed(others[k])), clean);
    const char *long_lines = em_text_format(&pool, "#%9000s\n%sdelay%9000s=%9000s\n", "x", PULSE, "", "0.4");
    check_same(text_of(parsed(long_lines)), text_of(parsed(PULSE "delay = 0.4")));
}

static void test_refusals(void)
{
    static const char *const cases[][2] = {
        {"", "needs a pulse"},
        {PULSE "\npolarisation = 1 0 0",
         ":4: unknown key 'polarisation' in [incident]; the nearest known key is "
         "incident.polarization"},
        {PULSE "steps = 5", "nearest known key is time.steps"},
        {"[sovler]\ntheta = 1", "nearest known key is solver.theta"},
        {"sigma = 1", "has no section"},
        {PULSE "delay 0.3", ":3: 'delay 0.3' is neither"},
        {"[incident] sigma = 1", "is neither"},
        {"[incident\nsigma = 1", "is neither"},
        {PULSE "sigma = 1", "already given in line 2"},
        {PULSE "[solver]\nmfie_weight = 1\ntheta = 1", "(or solver.theta) is already given in line 4"},
        {PULSE "[solver]\ntheta = 1\nmfie_weight = 1", "(or solver.theta) is already given in line 4"},
        {PULSE "delay =", "missing"},
        {"[mesh]\nfile = \"a.stl", "closing quote"},
        {"[incident]\nsigma = 0,05", "decimal point"},
        {"[incident]\nsigma = 0", "not positive"},
        {PULSE "origin = 0 0 0,5", "decimal comma"},
        {PULSE "origin = 0,5 1", "decimal comma"},
        {PULSE "origin = 0,0,0,5", "decimal comma"},
        {PULSE "phi = 22,5", "decimal comma"},
        {PULSE "phi = 11,25", "decimal comma"},
        {PULSE "phi = 0:90:2,5", "decimal comma"},
        {PULSE "phi = 0; 45; 90", "not a list"},
        {PULSE "direction = 0 0 0", "direction is zero"},
        {PULSE "polarization = theta, theta", "not a vector"},
        {PULSE "amplitude = 0", "amplitude is zero"},
        {PULSE "theta = 0:180:0.1\nphi = 0:360:1", "the limit is"},
        {PULSE "max_frequency = 1", "max_frequency = 1 (line 3) and incident.sigma = 0.05 (line 2) exclude"},
        {PULSE "waveform = sin2", "exclude"},
        {PULSE "direction = 1 0 0\nphi = 0", "exclude"},
        {PULSE "source = dipole\norigin = 0 0 0", "exclude"},
        {PULSE "[solver]\norder = 4\ntolerance = 1e-2", "exclude"},
        {PULSE "source = dipole", "position is missing"},
        {"[incident]\nwaveform = sin2", "length is missing"},
        {"[incident]\nlength = 1\nposition = 0 0 1", "sin2 jumps"},
        {"[incident]\nsamples = 0 0 1 1 2 1 3 1", "start and end"},
        {"[incident]\nsamples = 0 0 2 1 1 1 3 0", "must increase"},
        {PULSE "[medium]\nepsilon = 2.2", "not relative"},
        {PULSE "[medium]\nmu = 1", "not relative"},
        {"[mesh]\nunit = km", "not one of m, cm, mm, um, in, ft"},
        {"[solver]\nquadrature = 4", "not one of"},
        {"[solver]\nspline_order = 4", "from 1 to 3"},
        {"[solver]\nmemory = 2", "2GB"},
        {"[solver]\nmemory = 1,5GB", "decimal point"},
        {"[time]\nwall_limit = 10:30", "HH:MM:SS"},
        {"[time]\nsteps = 1,600", "comma"}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        em_case *spec = NULL;
        CHECK_THAT(em_case_parse(cases[k][0], &spec) == ECHOMOT_ERR_INPUT && !spec, "%s", cases[k][0]);
        CHECK_THAT(strstr(em_error_message(), cases[k][1]), "%s\ngave: %s", cases[k][0], em_error_message());
    }
}

static void test_overrides(void)
{
    em_case *draft = NULL, *spec = NULL;
    CHECK_OK(em_case_create(&draft));
    char *file =
        em_text_format(&pool, PULSE "waveform = gaussian\ndirection = 1 0 0\n[solver]\norder = 4\nzeta = 2");
    CHECK_OK(em_case_enter_text(draft, file, ""));
    CHECK_OK(em_case_set(draft, "Solver.Tolerance", "3e-3"));
    CHECK_OK(em_case_set(draft, "incident.length", "0.5"));
    CHECK_OK(em_case_set(draft, "incident.phi", "0,90"));
    CHECK_OK(em_case_set(draft, "solver.zeta", ""));
    CHECK(em_case_set(draft, "incident.length", "long") == ECHOMOT_ERR_INPUT);
    CHECK_OK(em_case_resolve(MPI_COMM_WORLD, draft, &spec));
    check_same(text_of(spec),
               text_of(parsed("[incident]\nlength = 0.5\nphi = 0 90\n[solver]\ntolerance = 3e-3")));
    CHECK_OK(em_case_set(draft, "solver.order", "6"));
    CHECK(em_case_resolve(MPI_COMM_WORLD, draft, &spec) == ECHOMOT_ERR_INPUT && !spec);
    em_case_destroy(&draft);
}

static const char *random_value(const em_key *key, uint64_t *seed)
{
    const double x = random_between(seed, 0.1, 0.5), y = random_between(seed, 1, 2);
    int choices = 0;
    while (key->choices && key->choices[choices].word)
        choices++;
    if (choices > 0)
        return key->choices[(int)random_between(seed, 0, choices)].word;
    switch (key->type) {
    case EM_VALUE_INTEGER:
    case EM_VALUE_ORDERS:
        return em_text_format(&pool, "%d", (int)random_between(seed, key->low, key->high));
    case EM_VALUE_PATH:
        return "a \"b\"; c's #1.ply";
    case EM_VALUE_VECTOR:
    case EM_VALUE_POLARIZATION:
        return key->type == EM_VALUE_VECTOR || x < 0.3 ? em_text_format(&pool, "%.17g 0 %.17g", x, y)
                                                       : "phi theta";
    case EM_VALUE_LIST:
        return em_text_format(&pool, "0 0 %.17g 1 %.17g %.17g 3 0", x, y, x);
    default:
        return em_text_format(&pool, key->type == EM_VALUE_BYTES ? "%.17gG" : "%.17g", fmax(0, key->low) + x);
    }
}

static void check_same_field(const em_key *key, const em_case *a, const em_case *b)
{
    const void *x = (const char *)a + key->offset, *y = (const char *)b + key->offset;
    const em_number_list *p = x, *q = y;
    if (key->type == EM_VALUE_NUMBER || key->type == EM_VALUE_BYTES || key->type == EM_VALUE_DURATION)
        CHECK_THAT(*(const double *)x == *(const double *)y ||
                       (isnan(*(const double *)x) && isnan(*(const double *)y)),
                   "%s", key->name);
    if (key->type == EM_VALUE_INTEGER || key->type == EM_VALUE_WORD)
        CHECK_THAT(*(const int *)x == *(const int *)y, "%s", key->name);
    if (key->type == EM_VALUE_PATH && em_value_is_set(key, a))
        check_same(*(const char *const *)x, *(const char *const *)y);
    for (int k = 0; key->type == EM_VALUE_LIST && k < p->count; k++)
        CHECK_THAT(p->count == q->count && p->values[k] == q->values[k], "%s", key->name);
}

/* Random keys are added while the case stays valid; each time, its text must give the same case. */
static void test_round_trips(uint64_t seed, const char *pulse, const char *value)
{
    em_case *draft = NULL, *spec = NULL;
    CHECK_OK(em_case_create(&draft));
    CHECK_OK(em_case_set(draft, pulse, value));
    int valid = 0;
    for (int trial = 0; trial < 120; trial++) {
        const em_key *key = &em_keys[(int)random_between(&seed, 0, em_key_count)];
        if (key->part) /* named sections have a test of their own */
            continue;
        const em_case_entry before = draft->entries[key - em_keys];
        CHECK_OK(em_case_set(draft, em_text_format(&pool, "%s.%s", key->section, key->name),
                             random_value(key, &seed)));
        if (em_case_resolve(MPI_COMM_WORLD, draft, &spec) != ECHOMOT_OK) {
            draft->entries[key - em_keys] = before;
            continue;
        }
        char *text = NULL;
        CHECK_OK(em_case_text(spec, &pool, &text));
        em_case *again = parsed(text);
        CHECK_OK(em_case_compare(spec, again));
        for (int k = 0; k < em_key_count; k++)
            if (!em_keys[k].part)
                check_same_field(&em_keys[k], spec, again);
        check_same(text_of(again), text_of(spec));
        valid++;
    }
    CHECK(valid >= 50);
    em_case_destroy(&draft);
}

static void test_named_sections_round_trip(void)
{
    em_case *spec =
        parsed(PULSE "[port.\"b #]1\"]\nposition = 1 2 3\ndirection = 0 0 1\nresistance = 75\n"
                     "[surface.left wing]\nconductivity = 1e7\nthickness = 1e-5\n"
                     "[port.a]\nposition = 0 0 0\ndirection = 1 0 0\n[surface]\ninductance = 1e-9\n");
    char *text = NULL;
    CHECK_OK(em_case_text(spec, &pool, &text));
    em_case *again = parsed(text);
    CHECK_OK(em_case_compare(spec, again));
    CHECK(again->port_count == 2 && again->surface_count == 2);
    check_same(again->ports[0].name, "b #]1");
    CHECK(again->ports[0].resistance == 75 && again->ports[1].resistance == 50);
    CHECK(again->surfaces[0].thickness == 1e-5 && again->surfaces[1].inductance == 1e-9);
    check_same(text_of(again), text_of(spec));
}

static void test_either_name_overrides_the_other(void)
{
    static const char *const names[] = {"theta", "mfie_weight"};
    for (int k = 0; k < 2; k++) {
        em_case *draft = NULL, *spec = NULL;
        CHECK_OK(em_case_create(&draft));
        CHECK_OK(em_case_enter_text(draft, em_text_format(&pool, PULSE "[solver]\n%s = 0.5", names[k]), ""));
        CHECK_OK(em_case_set(draft, em_text_format(&pool, "solver.%s", names[1 - k]), "0.25"));
        CHECK_OK(em_case_resolve(MPI_COMM_WORLD, draft, &spec));
        CHECK(spec->solver.mfie_weight == 0.25);
        em_case_destroy(&draft);
        em_case_destroy(&spec);
    }
}

static void check_difference(const char *before, const char *now, const char *expected)
{
    em_case *a = parsed(before), *b = parsed(now);
    const int status = em_case_compare(a, b);
    check_same(status == ECHOMOT_OK ? "" : em_error_message(), expected);
    em_case_destroy(&a);
    em_case_destroy(&b);
}

static void test_comparison(void)
{
    check_difference(PULSE,
                     PULSE "[time]\nsteps=9\nwall_limit=5\n[solver]\nmemory=1GB\nwave_block=2\n"
                           "[output]\nfile=x.h5\ncheckpoint_every=3",
                     "");
    check_difference(PULSE "[solver]\ntheta=1", PULSE "[solver]\ntheta=0.5",
                     "solver.mfie_weight was 1 and is now 0.5");
    check_difference(PULSE "[solver]\ntheta=0.5", PULSE "[solver]\nmfie_weight=0.5", "");
    check_difference(PULSE, PULSE "origin = 0 0 1", "incident.origin was unset and is now 0, 0, 1");
    check_difference(PULSE "phi = 0:9:1", PULSE "phi = 0:7:1, 8.5, 9",
                     "incident.phi has other values than it had");
}

static int parse_table(const char *text, em_number_list *samples)
{
    return em_table_parse(&pool, "w.csv", em_text_format(&pool, "%s", text), samples);
}

static void test_tables(void)
{
    static const char *const good[] = {"0 0\n1e-9 0.5\n", "Probe 1\ntime (s),E\n\n0,0,\n1E-9, .5\n,,\n",
                                       "# t; w\n\"0\";\"0\"\n0.000000001;0.5 # peak",
                                       "% t w\n 0\t0\n 1D-9\t5e-1"};
    static const char *const bad[][2] = {{"0;0\n1;0,5", "w.csv:2: '1;0,5' is not two numbers"},
                                         {"1,5e-9\t0,25", "not decimal commas"},
                                         {"\"1,5\",\"0,25\"", "not decimal commas"},
                                         {"1,5,0,25", "or write any decimal commas"},
                                         {"\u22121e-9,0\n0,1", "w.csv:1:"},
                                         {"0 0\n1 n/a", "w.csv:2:"},
                                         {"0 0\nend\n1 0", "w.csv:2:"},
                                         {"0 0\n1", "not two numbers"},
                                         {"1 0\n1 1", "must increase"},
                                         {"Time / ns,E\n0,0", "must be in seconds"}};
    em_number_list samples;
    for (size_t k = 0; k < sizeof good / sizeof *good; k++) {
        CHECK_OK(parse_table(good[k], &samples));
        CHECK(samples.count == 4 && samples.values[2] == 1e-9 && samples.values[3] == 0.5);
    }
    for (size_t k = 0; k < sizeof bad / sizeof *bad; k++)
        CHECK_THAT(parse_table(bad[k][0], &samples) == ECHOMOT_ERR_INPUT &&
                       strstr(em_error_message(), bad[k][1]),
                   "%s gave: %s", bad[k][0], em_error_message());
}

static void test_extra_columns_are_not_taken_for_decimal_commas(void)
{
    static const char *const rows[] = {"0,0,0", "1e-9,0.5,0.1", "0, 1, 2",   "0;1;2",
                                       "0 1 2", "0,1,checked",  "0.5,1,2,3", "0,1,2,3,4"};
    em_number_list samples;
    for (size_t k = 0; k < sizeof rows / sizeof *rows; k++)
        CHECK_THAT(parse_table(rows[k], &samples) == ECHOMOT_ERR_INPUT &&
                       strstr(em_error_message(), "third column") && !strstr(em_error_message(), "decimal"),
                   "%s gave: %s", rows[k], em_error_message());
    em_case *spec = NULL;
    CHECK(em_case_parse(PULSE "origin = 0.5, 0, 1, 2", &spec) == ECHOMOT_ERR_INPUT);
    CHECK(strstr(em_error_message(), "not three numbers") && !strstr(em_error_message(), "decimal"));
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    test_defaults();
    test_spellings();
    test_refusals();
    test_overrides();
    test_named_sections_round_trip();
    test_either_name_overrides_the_other();
    test_round_trips(1, "incident.sigma", "0.1");
    test_round_trips(2, "incident.max_frequency", "3e9");
    test_round_trips(3, "incident.length", "0.5");
    test_round_trips(4, "incident.samples", "0 0 1 1 2 -1 3 0");
    test_comparison();
    test_tables();
    test_extra_columns_are_not_taken_for_decimal_commas();
    em_pool_free(&pool);
    MPI_Finalize();
    return 0;
}

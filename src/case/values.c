#include "case/values.h"

#include "base/numbers.h"
#include "base/text.h"

#include <string.h>
#include <strings.h>

static const char DIGITS[] = "0123456789";

/* The length of the quote here, or 0. Word processors pair the typographic ones in many ways. */
static size_t quote_length(const char *text, bool is_double)
{
    static const char *const quotes[2][4] = {{"'", "\u2018", "\u2019", "\u201A"},
                                             {"\"", "\u201C", "\u201D", "\u201E"}};
    for (int k = 0; k < 4; k++)
        if (strncmp(text, quotes[is_double][k], strlen(quotes[is_double][k])) == 0)
            return strlen(quotes[is_double][k]);
    return 0;
}

ptrdiff_t em_value_quoted_length(const char *text)
{
    const bool is_double = quote_length(text, true) > 0;
    const size_t mark = quote_length(text, is_double);
    for (const char *at = text + mark; mark && *at; at++) {
        if (mark == 1 && at[0] == *text && at[1] == *text)
            at++;
        else if (quote_length(at, is_double) == mark)
            return at + mark - text;
    }
    return mark ? -1 : 0;
}

char *em_value_unquote(char *text)
{
    const ptrdiff_t length = em_value_quoted_length(text);
    if (length <= 0 || text[length])
        return text;
    const char quote = *text;
    const ptrdiff_t mark = quote == '"' || quote == '\'' ? 1 : 3;
    char *out = text;
    for (ptrdiff_t at = mark; at < length - mark; at++) {
        *out++ = text[at];
        at += mark == 1 && out[-1] == quote;
    }
    *out = 0;
    return text;
}

static int check_range(const em_key *key, double value)
{
    if (value >= key->low && value <= key->high)
        return ECHOMOT_OK;
    if (key->low > 0 && value <= 0)
        return em_fail(ECHOMOT_ERR_INPUT, "%g is not positive", value);
    return em_fail(ECHOMOT_ERR_INPUT, "%g is not between %g and %g", value, key->low, key->high);
}

static int parse_choice(const em_key *key, const char *text, void *field, unsigned *forms)
{
    char words[256] = "";
    for (const em_choice *choice = key->choices; choice->word; choice++) {
        if (strcasecmp(text, choice->word) != 0) {
            const size_t used = strlen(words);
            snprintf(words + used, sizeof words - used, "%s%s", used ? ", " : "", choice->word);
            continue;
        }
        if (key->type == EM_VALUE_UNIT)
            *(double *)field = choice->value;
        else if (key->type == EM_VALUE_SWITCH)
            *(bool *)field = choice->value != 0;
        else
            *(int *)field = (int)choice->value;
        *forms = choice->forms;
        return ECHOMOT_OK;
    }
    return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is not one of %s", text, words);
}

/* A list, which may stand in brackets. */
static int parse_numbers(em_pool *pool, const char *text, em_number_list *list)
{
    static const char brackets[] = "()[]{}";
    const int length = (int)strlen(text);
    for (const char *pair = brackets; *pair; pair += 2)
        if (length >= 2 && text[0] == pair[0] && text[length - 1] == pair[1]) {
            char *inside = em_text_format(pool, "%.*s", length - 2, text + 1);
            return inside ? em_parse_list(pool, em_text_trim(inside), &list->values, &list->count)
                          : ECHOMOT_ERR_MEMORY;
        }
    return em_parse_list(pool, text, &list->values, &list->count);
}

static int parse_vector(em_pool *pool, const char *text, vec3 *vector)
{
    em_number_list list;
    TRY(parse_numbers(pool, text, &list));
    const bool may_be_decimal = list.count > 3 && strchr(text, ',') && !strpbrk(text, ". \t");
    if (list.count != 3 || strchr(text, ':'))
        return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is not three numbers%s", text,
                       may_be_decimal ? "; write decimal points, not decimal commas" : "");
    *vector = vec3_of(list.values[0], list.values[1], list.values[2]);
    if (!(vec3_norm(*vector) <= 1e30))
        return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is too large", text);
    return ECHOMOT_OK;
}

/* Refuses 22,5 and 11,25, which probably hold a decimal comma. Accepts 0,45 and 30,60 as two angles. */
static int check_lone_comma(const char *text, const em_number_list *list)
{
    const char *comma = strchr(text, ',');
    if (list->count != 2 || !comma || strchr(text, '.') || !strspn(comma + 1, DIGITS))
        return ECHOMOT_OK;
    const bool counts_up = list->values[0] < list->values[1] && list->values[1] >= 10 && comma[1] != '0';
    if (counts_up && (list->values[0] == 0 || fmod(list->values[1], 10) == 0))
        return ECHOMOT_OK;
    return em_fail(ECHOMOT_ERR_INPUT,
                   "'%.80s' may hold a decimal comma; write a decimal point, or for two values '%g, %g'",
                   text, list->values[0], list->values[1]);
}

static int parse_list(em_pool *pool, const em_key *key, const char *text, em_number_list *list)
{
    TRY(parse_numbers(pool, text, list));
    TRY(check_lone_comma(text, list));
    for (int k = 0; k < list->count; k++)
        TRY(check_range(key, list->values[k]));
    return ECHOMOT_OK;
}

static int parse_orders(em_pool *pool, const em_key *key, const char *text, em_order_list *orders)
{
    em_number_list list;
    TRY(parse_numbers(pool, text, &list));
    if (list.count > EM_MAX_LEVELS)
        return em_fail(ECHOMOT_ERR_INPUT, "there are at most %d levels", EM_MAX_LEVELS);
    for (orders->count = 0; orders->count < list.count; orders->count++) {
        const double order = list.values[orders->count];
        TRY(check_range(key, order));
        if (order != floor(order))
            return em_fail(ECHOMOT_ERR_INPUT, "%g is not a whole number", order);
        orders->order[orders->count] = (int)order;
    }
    return ECHOMOT_OK;
}

static const char *const POLARIZATIONS[][2] = {[EM_THETA] = {"theta", "V"},
                                               [EM_PHI] = {"phi", "H"},
                                               [EM_RHCP] = {"rhcp", "rhcp"},
                                               [EM_LHCP] = {"lhcp", "lhcp"}};

static em_polarization_kind polarization_named(const char *word, size_t length)
{
    for (em_polarization_kind kind = 0; kind < EM_POLARIZATIONS; kind++)
        for (int k = 0; k < 2; k++)
            if (strlen(POLARIZATIONS[kind][k]) == length &&
                strncasecmp(word, POLARIZATIONS[kind][k], length) == 0)
                return kind;
    return EM_POLARIZATIONS;
}

static int parse_polarization(em_pool *pool, const char *text, em_polarization *polarization, unsigned *forms)
{
    *polarization = (em_polarization){0};
    if (strpbrk(text, DIGITS))
        return parse_vector(pool, text, &polarization->vector);
    const char *at = text;
    unsigned seen = 1U << EM_POLARIZATIONS;
    do {
        const size_t length = strcspn(at, ", \t");
        const em_polarization_kind kind = polarization_named(at, length);
        if (seen >> kind & 1)
            return em_fail(
                ECHOMOT_ERR_INPUT,
                "'%.80s' is not a vector, or some of theta (or V), phi (or H), rhcp and lhcp, each once",
                text);
        seen |= 1U << kind;
        polarization->kind[polarization->count++] = kind;
        at += length + strspn(at + length, ", \t");
    } while (*at);
    *forms = EM_FORMS_OF_PLANE_WAVE;
    return ECHOMOT_OK;
}

/* A lone letter is a power of 1024, as in SLURM's --mem. */
static int parse_bytes(const char *text, double *bytes)
{
    static const em_choice sizes[] = {
        {"B", 1, 0},        {"kB", 1e3, 0},     {"MB", 1e6, 0},     {"GB", 1e9, 0},     {"TB", 1e12, 0},
        {"KiB", 0x1p10, 0}, {"MiB", 0x1p20, 0}, {"GiB", 0x1p30, 0}, {"TiB", 0x1p40, 0}, {"K", 0x1p10, 0},
        {"M", 0x1p20, 0},   {"G", 0x1p30, 0},   {"T", 0x1p40, 0},   {"", 1, 0},         {0}};
    const char *unit = text;
    double number = 0;
    if (!em_scan_number(&unit, &number) || *unit == ',')
        return em_parse_number(text, bytes);
    unit += strspn(unit, " \t");
    for (const em_choice *size = sizes; size->word; size++) {
        *bytes = number * size->value;
        if (strcasecmp(unit, size->word) == 0 && *bytes >= (*unit ? 1 : 1e6) && *bytes <= 1e30)
            return ECHOMOT_OK;
    }
    return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is not a size such as 500MB, 2GB or 1.5GiB", text);
}

static int parse_duration(const char *text, double *seconds)
{
    if (!strchr(text, ':')) {
        TRY(em_parse_number(text, seconds));
        return *seconds >= 0 ? ECHOMOT_OK : em_fail(ECHOMOT_ERR_INPUT, "%g is negative", *seconds);
    }
    static const char ends[] = "-::";
    static const double scale[] = {86400, 3600, 60, 1};
    const char *at = text;
    *seconds = 0;
    for (int k = strchr(text, '-') ? 0 : 1; k < 4; k++, at++) {
        int64_t part = 0;
        if (!strspn(at, DIGITS) || !em_scan_integer(&at, &part) || *at != ends[k] || (k > 1 && part >= 60))
            return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is neither seconds nor [D-]HH:MM:SS", text);
        *seconds += (double)part * scale[k];
    }
    return ECHOMOT_OK;
}

int em_value_parse(const em_key *key, const char *text, em_case *spec, unsigned *forms)
{
    void *field = (char *)spec + key->offset;
    *forms = key->forms;
    switch (key->type) {
    case EM_VALUE_NUMBER:
        TRY(em_parse_number(text, field));
        return check_range(key, *(double *)field);
    case EM_VALUE_INTEGER:
        return em_parse_integer(text, (int)key->low, (int)key->high, field);
    case EM_VALUE_PATH:
        *(const char **)field = em_text_format(&spec->pool, "%s", text);
        return *(const char **)field ? ECHOMOT_OK : ECHOMOT_ERR_MEMORY;
    case EM_VALUE_VECTOR:
        return parse_vector(&spec->pool, text, field);
    case EM_VALUE_LIST:
        return parse_list(&spec->pool, key, text, field);
    case EM_VALUE_ORDERS:
        return parse_orders(&spec->pool, key, text, field);
    case EM_VALUE_POLARIZATION:
        return parse_polarization(&spec->pool, text, field, forms);
    case EM_VALUE_BYTES:
        return parse_bytes(text, field);
    case EM_VALUE_DURATION:
        return parse_duration(text, field);
    default:
        return parse_choice(key, text, field, forms);
    }
}

int em_case_parse_unit(const char *text, double *metres)
{
    const em_key *key = NULL;
    unsigned forms;
    TRY(em_key_find("mesh", "unit", &key));
    return parse_choice(key, text, metres, &forms);
}

bool em_value_is_set(const em_key *key, const em_case *spec)
{
    const void *field = (const char *)spec + key->offset;
    if (key->default_text)
        return true;
    switch (key->type) {
    case EM_VALUE_INTEGER:
        return *(const int *)field >= key->low;
    case EM_VALUE_WORD:
        return *(const int *)field != 0;
    case EM_VALUE_PATH:
        return *(const char *const *)field != NULL;
    case EM_VALUE_VECTOR:
        return !isnan(((const vec3 *)field)->x);
    case EM_VALUE_LIST:
        return ((const em_number_list *)field)->count > 0;
    case EM_VALUE_ORDERS:
        return ((const em_order_list *)field)->count > 0;
    default:
        return key->unset_is_nan ? !isnan(*(const double *)field) : *(const double *)field != 0;
    }
}

static void write_numbers(const double *values, int count, int most, FILE *stream)
{
    char text[EM_NUMBER_SIZE];
    for (int k = 0; k < count && k < most; k++)
        fprintf(stream, "%s%s", k ? ", " : "", em_format_number(values[k], text));
    if (count > most)
        fprintf(stream, ", ..., %s (%d values)", em_format_number(values[count - 1], text), count);
}

static void write_choice(const em_key *key, const void *field, FILE *stream)
{
    const double value = key->type == EM_VALUE_UNIT     ? *(const double *)field
                         : key->type == EM_VALUE_SWITCH ? *(const bool *)field
                                                        : *(const int *)field;
    const em_choice *choice = key->choices;
    while (choice[1].word && choice->value != value)
        choice++;
    fputs(choice->word, stream);
}

void em_value_write_text(const char *text, FILE *stream)
{
    const char *quote =
        strpbrk(text, "#;]\"' ") || quote_length(text, true) || quote_length(text, false) ? "\"" : "";
    fputs(quote, stream);
    for (const char *at = text; *at; at++)
        fprintf(stream, "%c%s", *at, *at == '"' ? quote : "");
    fputs(quote, stream);
}

void em_value_write(const em_key *key, const em_case *spec, int most, FILE *stream)
{
    const void *field = (const char *)spec + key->offset;
    const em_number_list *list = field;
    const em_order_list *orders = field;
    const em_polarization *polarization = field;
    switch (key->type) {
    case EM_VALUE_NUMBER:
    case EM_VALUE_DURATION:
    case EM_VALUE_BYTES:
        write_numbers(field, 1, 1, stream);
        fputs(key->type == EM_VALUE_BYTES ? " B" : "", stream);
        break;
    case EM_VALUE_INTEGER:
        fprintf(stream, "%d", *(const int *)field);
        break;
    case EM_VALUE_PATH:
        em_value_write_text(*(const char *const *)field, stream);
        break;
    case EM_VALUE_VECTOR:
        write_numbers(field, 3, 3, stream);
        break;
    case EM_VALUE_LIST:
        write_numbers(list->values, list->count, most, stream);
        break;
    case EM_VALUE_ORDERS:
        for (int k = 0; k < orders->count; k++)
            fprintf(stream, "%s%d", k ? ", " : "", orders->order[k]);
        break;
    case EM_VALUE_POLARIZATION:
        write_numbers(polarization->vector.at, polarization->count ? 0 : 3, 3, stream);
        for (int k = 0; k < polarization->count; k++)
            fprintf(stream, "%s%s", k ? ", " : "", POLARIZATIONS[polarization->kind[k]][0]);
        break;
    default:
        write_choice(key, field, stream);
    }
}

/* Only digits and an exponent reach strtod, so no locale can matter. */
#include "base/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { KEPT_DIGITS = 60 };

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static const char *skip_blanks(const char *text)
{
    while (*text == ' ' || *text == '\t')
        text++;
    return text;
}

bool em_scan_integer(const char **cursor, int64_t *value)
{
    const char *at = skip_blanks(*cursor);
    const bool negative = *at == '-';
    at += negative || *at == '+';
    if (!is_digit(*at))
        return false;
    int64_t sum = 0;
    for (; is_digit(*at); at++)
        if (__builtin_mul_overflow(sum, 10, &sum) || __builtin_add_overflow(sum, *at - '0', &sum))
            return false;
    *value = negative ? -sum : sum;
    *cursor = at;
    return true;
}

/* digits x 10^exponent. Up to 15 digits and 10^22 are exact doubles, so one operation rounds correctly. */
static double decimal_value(const char *digits, int count, int64_t exponent)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (count <= 15 && exponent >= -22 && exponent <= 22) {
        int64_t whole = 0;
        for (int k = 0; k < count; k++)
            whole = 10 * whole + (digits[k] - '0');
        return exponent < 0 ? (double)whole / powers[-exponent] : (double)whole * powers[exponent];
    }
    char text[KEPT_DIGITS + EM_NUMBER_SIZE];
    snprintf(text, sizeof text, "0%.*se%lld", count, digits, (long long)exponent);
    return strtod(text, NULL);
}

bool em_scan_number(const char **cursor, double *value)
{
    const char *at = skip_blanks(*cursor);
    const bool negative = *at == '-';
    at += negative || *at == '+';
    if (!is_digit(at[*at == '.']))
        return false;
    char digits[KEPT_DIGITS] = "";
    int count = 0;
    int64_t exponent = 0;
    for (bool fraction = false; is_digit(*at) || (*at == '.' && !fraction); at++) {
        if (*at == '.') {
            fraction = true;
            continue;
        }
        exponent += (count == KEPT_DIGITS) - fraction;
        if (count < KEPT_DIGITS && (count > 0 || *at != '0'))
            digits[count++] = *at;
    }
    if (*at && strchr("eEdD", *at) && is_digit(at[1 + (at[1] == '+' || at[1] == '-')])) {
        int64_t power = 0;
        at++;
        if (!em_scan_integer(&at, &power) || __builtin_add_overflow(exponent, power, &exponent))
            return false;
    }
    const double magnitude = decimal_value(digits, count, exponent);
    if (!isfinite(magnitude))
        return false;
    *value = negative ? -magnitude : magnitude;
    *cursor = at;
    return true;
}

int em_parse_number(const char *text, double *value)
{
    const char *at = text;
    const bool starts_well = em_scan_number(&at, value);
    if (starts_well && !*skip_blanks(at))
        return ECHOMOT_OK;
    if (*at == ',' && is_digit(at[1]))
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "'%.80s' has a comma; write one number, with a decimal point and no thousands separator", text);
    return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is not a %s", text,
                   starts_well ? "plain number; write it like 2.5e9, without a unit" : "finite number");
}

int em_parse_integer(const char *text, int low, int high, int *value)
{
    double number = 0;
    TRY(em_parse_number(text, &number));
    if (number != floor(number) || number < low || number > high)
        return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is not a whole number from %d to %d", text, low, high);
    /* Where a point separates thousands, 1.000 means 1000, so it is ambiguous. */
    const char *point = strchr(text, '.');
    if (point && number != 0 && fabs(number) < 1000 && strcmp(point, ".000") == 0)
        return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is ambiguous; write %.0f or %.0f000", text, number,
                       number);
    *value = (int)number;
    return ECHOMOT_OK;
}

/* As "%.*g" in the C locale. */
static char *format_digits(double value, int digits, char text[EM_NUMBER_SIZE])
{
    char local[2 * EM_NUMBER_SIZE];
    snprintf(local, sizeof local, "%.*g", digits, value);
    char *out = text;
    for (const char *in = local; *in; in++)
        if (strchr("0123456789+-einfa", *in))
            *out++ = *in;
        else if (out > text && out[-1] != '.')
            *out++ = '.';
    *out = 0;
    return text;
}

static double rounded_to_digits(double value, int digits)
{
    char text[EM_NUMBER_SIZE];
    const char *at = format_digits(value, digits, text);
    return em_scan_number(&at, &value) ? value : NAN;
}

char *em_format_number(double value, char text[EM_NUMBER_SIZE])
{
    int digits = 6;
    while (digits < 17 && rounded_to_digits(value, digits) != value)
        digits = digits < 15 ? 15 : digits + 1;
    return format_digits(value, digits, text);
}

typedef struct {
    double first, step;
    int count;
    bool is_range;
} list_item;

static int scan_item(const char *text, const char **at, list_item *item)
{
    double part[3] = {0};
    int parts = 0;
    for (;; *at = skip_blanks(*at) + 1) {
        if (!em_scan_number(at, &part[parts++]))
            return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is not a list such as 1,2,5 or first:last:step", text);
        if (parts == 3 || *skip_blanks(*at) != ':')
            break;
    }
    *item = (list_item){part[0], part[2], 1, parts > 1};
    if (parts == 1)
        return ECHOMOT_OK;
    if (parts == 2)
        return em_fail(ECHOMOT_ERR_INPUT, "'%.80s': a range is first:last:step, with decimal points", text);
    const double steps = (part[1] - part[0]) / part[2];
    if (part[2] == 0 || !(steps >= 0))
        return em_fail(ECHOMOT_ERR_INPUT, "'%.80s': the step does not lead from first to last", text);
    if (steps > 0 && steps < 1 - 1e-9)
        return em_fail(ECHOMOT_ERR_INPUT, "'%.80s': the step passes the end; a range is first:last:step",
                       text);
    item->count = (int)fmin(steps + 1e-9, EM_MAX_LIST) + 1;
    return ECHOMOT_OK;
}

/* Values are rounded, so that 0:1:0.1 holds exactly the number 0.3, and -0.3:0.3:0.1 exactly 0. */
static double item_value(const list_item *item, int k)
{
    const double value = item->first + k * item->step;
    if (k == 0)
        return item->first;
    return fabs(value) < 1e-12 * fabs(item->step) ? 0 : rounded_to_digits(value, 15);
}

int em_parse_list(em_pool *pool, const char *text, double **values, int *count)
{
    bool bare_comma = false, spaced = false, ranges = false;
    *values = NULL;
    *count = 0;
    for (const char *at = text;;) {
        list_item item;
        TRY(scan_item(text, &at, &item));
        if (item.count > EM_MAX_LIST - *count)
            return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' has more than %d values", text, EM_MAX_LIST);
        TRY(EM_RESERVE(pool, *values, *count + item.count));
        for (int k = 0; k < item.count; k++)
            if (!isfinite((*values)[(*count)++] = item_value(&item, k)))
                return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' has a value that is too large", text);
        ranges |= item.is_range;
        const char *next = skip_blanks(at);
        if (!*next)
            break;
        if (next == at && *at != ',')
            return em_fail(ECHOMOT_ERR_INPUT, "'%.80s' is not a list: unexpected '%.20s'", text, at);
        bare_comma |= *at == ',' && is_digit(at[1]);
        spaced |= next != at || skip_blanks(next + 1) != next + 1;
        at = next + (*next == ',');
    }
    if (bare_comma && (spaced || ranges))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "'%.80s' may hold a decimal comma; write decimal points, and a space after each comma "
                       "that separates values",
                       text);
    return ECHOMOT_OK;
}

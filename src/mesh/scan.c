#include "mesh/scan.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static const int SCALAR_BYTES[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8};

static bool is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

static bool is_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static size_t line_number(const em_scan *scan)
{
    size_t line = 1;
    for (const char *c = scan->start; c + 1 < scan->at; c++)
        line += *c == '\n' || (*c == '\r' && c[1] != '\n');
    return line;
}

int em_scan_fail(em_scan *scan, const char *format, ...)
{
    if (scan->status != ECHOMOT_OK)
        return scan->status;
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (scan->binary)
        em_error_set("byte %td: %s", scan->at - scan->start, cause);
    else
        em_error_set("line %zu: %s", line_number(scan), cause);
    scan->at = scan->end;
    return scan->status = ECHOMOT_ERR_INPUT;
}

int em_scan_unexpected(em_scan *scan, const char *what, em_word word)
{
    if (word.length == 0)
        return em_scan_fail(scan, "expected %s, but %s", what,
                            scan->at == scan->end ? "the file ends; is it cut short?" : "it is missing");
    char shown[41] = {0};
    for (size_t i = 0; i < word.length && i + 1 < sizeof shown; i++)
        shown[i] = (char)(word.text[i] >= ' ' && word.text[i] <= '~' ? word.text[i] : '?');
    const bool comma = strchr(shown, ',') && strspn(shown, "+-,.0123456789eE") == word.length;
    return em_scan_fail(scan, "expected %s, found '%s'%s", what, shown,
                        comma ? "; numbers take a decimal point, not a comma, and spaces separate them" : "");
}

static bool at_comment(const em_scan *scan)
{
    return scan->comment && *scan->at == scan->comment;
}

bool em_scan_more_on_line(em_scan *scan)
{
    while (scan->at < scan->end && is_space(*scan->at) && !is_line_end(*scan->at))
        scan->at++;
    return scan->at < scan->end && !is_line_end(*scan->at) && !at_comment(scan);
}

bool em_scan_more(em_scan *scan)
{
    while (scan->at < scan->end && !em_scan_more_on_line(scan))
        em_scan_line(scan);
    return scan->at < scan->end;
}

em_word em_scan_line(em_scan *scan)
{
    const char *first = scan->at;
    while (scan->at < scan->end && !is_line_end(*scan->at))
        scan->at++;
    const em_word line = {first, (size_t)(scan->at - first)};
    if (scan->at < scan->end && *scan->at == '\r')
        scan->at++;
    if (scan->at < scan->end && *scan->at == '\n')
        scan->at++;
    return line;
}

em_word em_scan_word(em_scan *scan)
{
    em_scan_more(scan);
    const char *first = scan->at;
    while (scan->at < scan->end && !is_space(*scan->at) && !at_comment(scan))
        scan->at++;
    return (em_word){first, (size_t)(scan->at - first)};
}

bool em_scan_accept(em_scan *scan, const char *keyword)
{
    em_scan ahead = *scan;
    if (!em_word_is(em_scan_word(&ahead), keyword))
        return false;
    *scan = ahead;
    return true;
}

void em_scan_expect(em_scan *scan, const char *keyword)
{
    const em_word word = em_scan_word(scan);
    if (!em_word_is(word, keyword))
        em_scan_unexpected(scan, keyword, word);
}

void em_scan_skip_bytes(em_scan *scan, uint64_t count)
{
    if (count > (uint64_t)(scan->end - scan->at))
        em_scan_fail(scan, "the file ends within its data; is it cut short?");
    else
        scan->at += count;
}

static uint64_t take_bits(em_scan *scan, em_scalar type)
{
    const unsigned char *bytes = (const unsigned char *)scan->at;
    const int size = SCALAR_BYTES[type];
    uint64_t bits = 0;
    em_scan_skip_bytes(scan, (uint64_t)size);
    for (int i = 0; i < size && scan->status == ECHOMOT_OK; i++)
        bits = bits << 8 | bytes[scan->big_endian ? i : size - 1 - i];
    return bits;
}

static int64_t take_integer(em_scan *scan, em_scalar type)
{
    const uint64_t bits = take_bits(scan, type);
    return type == EM_I8    ? (int8_t)bits
           : type == EM_I16 ? (int16_t)bits
           : type == EM_I32 ? (int32_t)bits
                            : (int64_t)bits;
}

double em_scan_real(em_scan *scan, em_scalar type, const char *what)
{
    if (!scan->binary)
        return em_word_real(scan, em_scan_word(scan), what);
    if (type < EM_F32)
        return (double)take_integer(scan, type);
    const union {
        uint64_t bits;
        double value;
    } wide = {take_bits(scan, type)};
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)wide.bits};
    return type == EM_F32 ? narrow.value : wide.value;
}

static int64_t within(em_scan *scan, int64_t value, int64_t low, int64_t high, const char *what)
{
    if (value < low || value > high)
        em_scan_fail(scan, "expected %s from %" PRId64 " to %" PRId64 ", found %" PRId64, what, low, high,
                     value);
    return scan->status == ECHOMOT_OK ? value : low;
}

int64_t em_scan_integer(em_scan *scan, em_scalar type, int64_t low, int64_t high, const char *what)
{
    if (!scan->binary)
        return em_word_integer(scan, em_scan_word(scan), low, high, what);
    if (type < EM_F32)
        return within(scan, take_integer(scan, type), low, high, what);
    const double value = em_scan_real(scan, type, what);
    if (fabs(value) < 0x1p53 && value == floor(value))
        return within(scan, (int64_t)value, low, high, what);
    em_scan_fail(scan, "expected %s, found %g", what, value);
    return low;
}

vec3 em_scan_point(em_scan *scan, em_scalar type)
{
    vec3 point;
    for (int d = 0; d < 3; d++)
        point.at[d] = em_scan_real(scan, type, "a coordinate");
    return point;
}

void em_scan_skip_numbers(em_scan *scan, em_scalar type, int64_t count)
{
    for (int64_t i = 0; i < count && scan->status == ECHOMOT_OK; i++) {
        if (scan->binary)
            em_scan_skip_bytes(scan, (uint64_t)SCALAR_BYTES[type]);
        else if (em_scan_word(scan).length == 0)
            em_scan_unexpected(scan, "a number", (em_word){0});
    }
}

int64_t em_scan_count(em_scan *scan, em_scalar type, int bytes_each, const char *what)
{
    const int64_t count = em_scan_integer(scan, type, 0, INT64_MAX, what);
    const int64_t left = scan->end - scan->at;
    if (count > left / bytes_each)
        em_scan_fail(scan,
                     "%s is %" PRId64 ", more than the remaining %" PRId64 " bytes of the file can hold",
                     what, count, left);
    return scan->status == ECHOMOT_OK ? count : 0;
}

double em_word_real(em_scan *scan, em_word word, const char *what)
{
    char text[128] = {0}, *end = NULL;
    double value = 0;
    if (word.length > 0 && word.length < sizeof text)
        value = strtod(memcpy(text, word.text, word.length), &end);
    if (end == text + word.length && isfinite(value))
        return value;
    em_scan_unexpected(scan, what, word);
    return 0;
}

int64_t em_word_integer(em_scan *scan, em_word word, int64_t low, int64_t high, const char *what)
{
    const size_t first = word.length > 1 && (word.text[0] == '-' || word.text[0] == '+');
    size_t i = first;
    int64_t value = 0;
    for (; i < word.length && word.text[i] >= '0' && word.text[i] <= '9' && value < INT64_MAX / 10; i++)
        value = 10 * value + (word.text[i] - '0');
    if (word.length == 0 || i < word.length)
        em_scan_unexpected(scan, what, word);
    return within(scan, first && word.text[0] == '-' ? -value : value, low, high, what);
}

static int lower_case(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

bool em_word_starts(em_word word, const char *text)
{
    for (size_t i = 0; text[i]; i++)
        if (i == word.length || lower_case(word.text[i]) != lower_case(text[i]))
            return false;
    return true;
}

bool em_word_is(em_word word, const char *text)
{
    return em_word_starts(word, text) && word.length == strlen(text);
}

em_word em_word_trim(em_word word)
{
    while (word.length > 0 && is_space(word.text[word.length - 1]))
        word.length--;
    while (word.length > 0 && is_space(word.text[0])) {
        word.text++;
        word.length--;
    }
    return word;
}

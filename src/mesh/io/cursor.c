#include "mesh/io/cursor.h"

#include "base/numbers.h"

#include <inttypes.h>
#include <stdarg.h>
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

static size_t line_number(const em_cursor *cursor)
{
    size_t line = 1;
    for (const char *c = cursor->start; c + 1 < cursor->at; c++)
        line += *c == '\n' || (*c == '\r' && c[1] != '\n');
    return line;
}

int em_cursor_fail(em_cursor *cursor, const char *format, ...)
{
    if (cursor->status != ECHOMOT_OK)
        return cursor->status;
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (cursor->binary)
        em_error_set("byte %td: %s", cursor->at - cursor->start, cause);
    else
        em_error_set("line %zu: %s", line_number(cursor), cause);
    cursor->at = cursor->end;
    return cursor->status = ECHOMOT_ERR_INPUT;
}

int em_cursor_unexpected(em_cursor *cursor, const char *what, em_word word)
{
    if (word.length == 0)
        return em_cursor_fail(cursor, "expected %s, but %s", what,
                              cursor->at == cursor->end ? "the file ends; is it cut short?"
                                                        : "it is missing");
    char shown[41] = {0};
    for (size_t i = 0; i < word.length && i + 1 < sizeof shown; i++)
        shown[i] = (char)(word.text[i] >= ' ' && word.text[i] <= '~' ? word.text[i] : '?');
    const bool comma = strchr(shown, ',') && strspn(shown, "+-,.0123456789eE") == word.length;
    return em_cursor_fail(cursor, "expected %s, found '%s'%s", what, shown,
                          comma ? "; numbers take a decimal point, not a comma, and spaces separate them"
                                : "");
}

static bool at_comment(const em_cursor *cursor)
{
    return cursor->comment && *cursor->at == cursor->comment;
}

static bool at_continuation(const em_cursor *cursor)
{
    if (!cursor->joins_lines || *cursor->at != '\\')
        return false;
    const char *next = cursor->at + 1;
    while (next < cursor->end && (*next == ' ' || *next == '\t'))
        next++;
    return next == cursor->end || is_line_end(*next);
}

bool em_cursor_more_on_line(em_cursor *cursor)
{
    while (cursor->at < cursor->end && !is_line_end(*cursor->at)) {
        if (at_continuation(cursor))
            em_take_line(cursor);
        else if (is_space(*cursor->at))
            cursor->at++;
        else
            return !at_comment(cursor);
    }
    return false;
}

const char *em_cursor_find(const em_cursor *cursor, const char *text)
{
    return memmem(cursor->at, (size_t)(cursor->end - cursor->at), text, strlen(text));
}

bool em_cursor_more(em_cursor *cursor)
{
    while (cursor->at < cursor->end && !em_cursor_more_on_line(cursor))
        em_take_line(cursor);
    return cursor->at < cursor->end;
}

em_word em_take_line(em_cursor *cursor)
{
    const char *first = cursor->at;
    while (cursor->at < cursor->end && !is_line_end(*cursor->at))
        cursor->at++;
    const em_word line = {first, (size_t)(cursor->at - first)};
    if (cursor->at < cursor->end && *cursor->at == '\r')
        cursor->at++;
    if (cursor->at < cursor->end && *cursor->at == '\n')
        cursor->at++;
    return line;
}

em_word em_take_word(em_cursor *cursor)
{
    em_cursor_more(cursor);
    const char *first = cursor->at;
    while (cursor->at < cursor->end && !is_space(*cursor->at) && !at_comment(cursor) &&
           !at_continuation(cursor))
        cursor->at++;
    return (em_word){first, (size_t)(cursor->at - first)};
}

bool em_cursor_accept(em_cursor *cursor, const char *keyword)
{
    em_cursor ahead = *cursor;
    if (!em_word_is(em_take_word(&ahead), keyword))
        return false;
    *cursor = ahead;
    return true;
}

void em_cursor_expect(em_cursor *cursor, const char *keyword)
{
    const em_word word = em_take_word(cursor);
    if (!em_word_is(word, keyword))
        em_cursor_unexpected(cursor, keyword, word);
}

void em_skip_bytes(em_cursor *cursor, uint64_t count)
{
    if (count > (uint64_t)(cursor->end - cursor->at))
        em_cursor_fail(cursor, "the file ends within its data; is it cut short?");
    else
        cursor->at += count;
}

static uint64_t take_bits(em_cursor *cursor, em_scalar type)
{
    const unsigned char *bytes = (const unsigned char *)cursor->at;
    const int size = SCALAR_BYTES[type];
    uint64_t bits = 0;
    em_skip_bytes(cursor, (uint64_t)size);
    for (int i = 0; i < size && cursor->status == ECHOMOT_OK; i++)
        bits = bits << 8 | bytes[cursor->big_endian ? i : size - 1 - i];
    return bits;
}

static int64_t take_integer(em_cursor *cursor, em_scalar type)
{
    const uint64_t bits = take_bits(cursor, type);
    return type == EM_I8    ? (int8_t)bits
           : type == EM_I16 ? (int16_t)bits
           : type == EM_I32 ? (int32_t)bits
                            : (int64_t)bits;
}

double em_take_real(em_cursor *cursor, em_scalar type, const char *what)
{
    if (!cursor->binary)
        return em_word_real(cursor, em_take_word(cursor), what);
    if (type < EM_F32)
        return (double)take_integer(cursor, type);
    const union {
        uint64_t bits;
        double value;
    } wide = {take_bits(cursor, type)};
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)wide.bits};
    return type == EM_F32 ? narrow.value : wide.value;
}

static int64_t within(em_cursor *cursor, int64_t value, int64_t low, int64_t high, const char *what)
{
    if (value < low || value > high) {
        if (high == INT64_MAX)
            em_cursor_fail(cursor, "expected %s, found %" PRId64, what, value);
        else
            em_cursor_fail(cursor, "expected %s from %" PRId64 " to %" PRId64 ", found %" PRId64, what, low,
                           high, value);
    }
    return cursor->status == ECHOMOT_OK ? value : low;
}

static int64_t whole(em_cursor *cursor, double value, int64_t low, int64_t high, const char *what)
{
    if (fabs(value) < 0x1p53 && value == floor(value))
        return within(cursor, (int64_t)value, low, high, what);
    em_cursor_fail(cursor, "expected %s, found %g", what, value);
    return low;
}

int64_t em_take_integer(em_cursor *cursor, em_scalar type, int64_t low, int64_t high, const char *what)
{
    if (!cursor->binary)
        return em_word_integer(cursor, em_take_word(cursor), low, high, what);
    if (type < EM_F32)
        return within(cursor, take_integer(cursor, type), low, high, what);
    return whole(cursor, em_take_real(cursor, type, what), low, high, what);
}

vec3 em_take_point(em_cursor *cursor, em_scalar type)
{
    vec3 point;
    for (int d = 0; d < 3; d++)
        point.at[d] = em_take_real(cursor, type, "a coordinate");
    return point;
}

void em_skip_numbers(em_cursor *cursor, em_scalar type, int64_t count)
{
    for (int64_t i = 0; i < count && cursor->status == ECHOMOT_OK; i++) {
        if (cursor->binary)
            em_skip_bytes(cursor, (uint64_t)SCALAR_BYTES[type]);
        else if (em_take_word(cursor).length == 0)
            em_cursor_unexpected(cursor, "a number", (em_word){0});
    }
}

int64_t em_take_count(em_cursor *cursor, em_scalar type, int bytes_each, const char *what)
{
    const int64_t count = em_take_integer(cursor, type, 0, INT64_MAX, what);
    const int64_t left = cursor->end - cursor->at;
    if (count > left / bytes_each)
        em_cursor_fail(cursor,
                       "%s is %" PRId64 ", more than the remaining %" PRId64 " bytes of the file can hold",
                       what, count, left);
    return cursor->status == ECHOMOT_OK ? count : 0;
}

double em_word_real(em_cursor *cursor, em_word word, const char *what)
{
    char text[128];
    const char *end = text;
    double value = 0;
    if (word.length > 0 && word.length < sizeof text) {
        memcpy(text, word.text, word.length);
        text[word.length] = 0;
        if (em_scan_number(&end, &value) && end == text + word.length)
            return value;
    }
    em_cursor_unexpected(cursor, what, word);
    return 0;
}

int64_t em_word_integer(em_cursor *cursor, em_word word, int64_t low, int64_t high, const char *what)
{
    size_t i = 0;
    int64_t value = 0;
    for (; i < word.length && word.text[i] >= '0' && word.text[i] <= '9' && value < INT64_MAX / 10; i++)
        value = 10 * value + (word.text[i] - '0');
    if (word.length > 0 && i == word.length)
        return within(cursor, value, low, high, what);
    return whole(cursor, em_word_real(cursor, word, what), low, high, what);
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

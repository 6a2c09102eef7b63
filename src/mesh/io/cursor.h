/*
 * A cursor over a file in memory, text or binary. Its first failure sticks: the cursor moves to the end, and
 * later reads give harmless values, so a reader checks `status` only in its loops and when it returns.
 */
#ifndef EM_CURSOR_H
#define EM_CURSOR_H

#include "base/error.h"
#include "base/vec3.h"

#include <stdbool.h>

typedef struct {
    const char *text;
    size_t length;
} em_word;

typedef struct {
    const char *start, *at, *end;
    char comment;     /* starts a comment that runs to the end of the line; 0 if none does */
    bool joins_lines; /* a backslash at the end of a line continues it */
    bool binary;      /* numbers are binary */
    bool big_endian;  /* if they are */
    int status;
} em_cursor;

/** How a binary number is stored. */
typedef enum { EM_I8, EM_U8, EM_I16, EM_U16, EM_I32, EM_U32, EM_I64, EM_U64, EM_F32, EM_F64 } em_scalar;

/** Records the first failure, with the line or the byte where it happened, and gives the status. */
int em_cursor_fail(em_cursor *cursor, const char *format, ...) __attribute__((format(printf, 2, 3)));

/** Fails with "expected `what`, found `word`". */
int em_cursor_unexpected(em_cursor *cursor, const char *what, em_word word);

/** The next word, on this line or a later one; empty at the end of the file. */
em_word em_take_word(em_cursor *cursor);

/** Takes the next word if it is `keyword`, in any letter case. */
bool em_cursor_accept(em_cursor *cursor, const char *keyword);
void em_cursor_expect(em_cursor *cursor, const char *keyword);

/** Whether this line has another word, and whether the file has. The second moves to that word. */
bool em_cursor_more_on_line(em_cursor *cursor);
bool em_cursor_more(em_cursor *cursor);

/** Takes the rest of this line, which it gives without its end. */
em_word em_take_line(em_cursor *cursor);

void em_skip_bytes(em_cursor *cursor, uint64_t count);

/** A number, written out or binary as the cursor says. `what` names it in a message. */
double em_take_real(em_cursor *cursor, em_scalar type, const char *what);
int64_t em_take_integer(em_cursor *cursor, em_scalar type, int64_t low, int64_t high, const char *what);
vec3 em_take_point(em_cursor *cursor, em_scalar type);
void em_skip_numbers(em_cursor *cursor, em_scalar type, int64_t count);

/** A count of items that take at least `bytes_each`. It fails if the rest of the file cannot hold them. */
int64_t em_take_count(em_cursor *cursor, em_scalar type, int bytes_each, const char *what);

/** A word as a number. Failures go to `cursor`. */
double em_word_real(em_cursor *cursor, em_word word, const char *what);
int64_t em_word_integer(em_cursor *cursor, em_word word, int64_t low, int64_t high, const char *what);

/** Comparisons that ignore letter case. */
bool em_word_is(em_word word, const char *text);
bool em_word_starts(em_word word, const char *text);

em_word em_word_trim(em_word word);

/** A cursor over one word or line. */
static inline em_cursor em_cursor_over(em_word text)
{
    return (em_cursor){.start = text.text, .at = text.text, .end = text.text + text.length};
}

/** Where `text` next occurs, or NULL. */
const char *em_cursor_find(const em_cursor *cursor, const char *text);

#endif

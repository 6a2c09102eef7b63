/* Text as users bring it: files in any common encoding, numbers in any locale, and lists. Nothing here is
 * collective. Failures are ECHOMOT_ERR_INPUT, or ECHOMOT_ERR_MEMORY. */
#ifndef EM_TEXT_H
#define EM_TEXT_H

#include "base/pool.h"

#include <stdbool.h>

enum { EM_NUMBER_SIZE = 32, EM_MAX_LIST = 1000000 };

/** A whole file or pipe, unchanged, with a NUL after its `size` bytes. */
int em_file_read(em_pool *pool, const char *path, char **bytes, size_t *size);

/**
 * A NUL-terminated copy of `bytes` in UTF-8, with '\n' for CRLF and CR. It reads UTF-8, UTF-16 and UTF-32,
 * drops byte-order marks and a closing Ctrl-Z, and turns no-break spaces and the typographic minus into
 * ASCII. Bytes of legacy code pages pass through. Data with a NUL in it is refused, under `name`.
 */
int em_text_decode(em_pool *pool, const char *name, const char *bytes, size_t size, char **text);

/** em_file_read, then em_text_decode. */
int em_text_read(em_pool *pool, const char *path, char **text);

/** Cuts off the line at *cursor in place and moves past it. NULL at the end of the text. */
char *em_text_next_line(char **cursor);

/** Removes white space from both ends, in place. */
char *em_text_trim(char *text);

/** A string made as by printf. NULL, with a message recorded, if memory runs out. */
char *em_text_format(em_pool *pool, const char *format, ...) __attribute__((format(printf, 2, 3)));

/**
 * Skips spaces and tabs, reads a finite decimal number, and moves *cursor past it; the caller judges what
 * follows. Fortran's 1.5D+3 is read too. On failure, *cursor stays and no message is recorded.
 */
bool em_scan_number(const char **cursor, double *value);

/** The same for digits with an optional sign. */
bool em_scan_integer(const char **cursor, int64_t *value);

/** The whole of `text` as one finite number. The message quotes the text, and points out a decimal comma. */
int em_parse_number(const char *text, double *value);

/** The same for a whole number in [low, high], however it is spelled: 1000, 1e3, 1000.0. */
int em_parse_integer(const char *text, int low, int high, int *value);

/**
 * Numbers and ranges first:last:step, separated by commas or by spaces: `1,2,5`, `0 45 90`, `0:80:10, 85`.
 * Forms that suggest a decimal comma, such as `0,5 1` or `0:9:1,5`, are refused. At most EM_MAX_LIST values.
 */
int em_parse_list(em_pool *pool, const char *text, double **values, int *count);

/** Writes a short spelling that reads back to exactly `value`, and returns `text`. */
char *em_format_number(double value, char text[EM_NUMBER_SIZE]);

#endif

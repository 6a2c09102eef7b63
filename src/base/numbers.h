/* Numbers and lists as users write them, in any locale. Bad ones give ECHOMOT_ERR_INPUT. */
#ifndef EM_NUMBERS_H
#define EM_NUMBERS_H

#include "base/pool.h"

#include <stdbool.h>

enum { EM_NUMBER_SIZE = 32, EM_MAX_LIST = 1000000 };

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

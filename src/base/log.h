/* The log: lines for the user, from one rank. */
#ifndef EM_LOG_H
#define EM_LOG_H

#include <stdio.h>

/** Sends this process's log to `stream`. NULL, the default, silences it, as suits all ranks but one. */
void em_log_to(FILE *stream);

/** The log's stream, or NULL. */
FILE *em_log_stream(void);

/** Writes one line; the newline is added. */
void em_log(const char *format, ...) __attribute__((format(printf, 1, 2)));

/** Writes one line that starts with "warning: ". */
#define em_warn(...) em_log("warning: " __VA_ARGS__)

#endif

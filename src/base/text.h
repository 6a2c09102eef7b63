/* Text files in any common encoding, and strings. Bad text gives ECHOMOT_ERR_INPUT. */
#ifndef EM_TEXT_H
#define EM_TEXT_H

#include "base/pool.h"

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

/** Collective. em_text_read on rank 0, for all ranks. */
int em_text_share(MPI_Comm comm, em_pool *pool, const char *path, char **text);

/** Cuts off the line at *cursor in place and moves past it. NULL at the end of the text. */
char *em_text_next_line(char **cursor);

/** Removes white space from both ends, in place. */
char *em_text_trim(char *text);

/** A string made as by printf. NULL, with a message recorded, if memory runs out. */
char *em_text_format(em_pool *pool, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif

/* Parsing and writing the values of keys, for each type of value. */
#ifndef EM_VALUES_H
#define EM_VALUES_H

#include "case/keys.h"

/** Checks `text` and stores it in the key's field. `forms` receives those that the value allows. */
int em_value_parse(const em_key *key, const char *text, em_case *spec, unsigned *forms);

/** Whether the key's field holds a value, rather than the mark for "unset". */
bool em_value_is_set(const em_key *key, const em_case *spec);

/** Writes the key's field so that it reads back exactly, but at most `most` values of a list. */
void em_value_write(const em_key *key, const em_case *spec, int most, FILE *stream);

/** Writes a path or a name, in quotes if it needs them. */
void em_value_write_text(const char *text, FILE *stream);

/** Removes, in place, the quotes around a whole value; inside them, a doubled quote stands for one. */
char *em_value_unquote(char *text);

/** The length of the quoted text that starts here, with its quotes. 0 if none starts, -1 if it never ends. */
ptrdiff_t em_value_quoted_length(const char *text);

#endif

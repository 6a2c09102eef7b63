/* Reading a mesh file of any format into a triangle soup. */
#ifndef EM_READ_H
#define EM_READ_H

#include "mesh/io/reader.h"

/** Reads a file of any known format, with lengths in `unit` metres, into an empty soup. */
int em_soup_read(const char *path, double unit, em_soup *soup);

/** The same for a file in memory, without the path in messages. */
int em_soup_parse(const char *path, const char *bytes, size_t size, double unit, em_soup *soup);

/** After a format's reader: triangulates its faces or, if there are none, the skin of its volume elements. */
int em_reader_finish(em_reader *reader);

#endif

/* Reading mesh files: what the formats' readers share. */
#ifndef EM_READER_H
#define EM_READER_H

#include "mesh/cursor.h"
#include "mesh/soup.h"

/** Reads a file of any known format into an empty soup. */
int em_soup_read(const char *path, em_soup *soup);

/** A reader puts vertices into the soup, and lists the faces between them. */
typedef struct {
    em_cursor cursor;
    em_soup *soup;
    em_pool pool;
    int64_t *corners; /* of the face that is being read */
    int corner_count;
} em_reader;

/** Adds a corner, the index of a vertex, to the face that is being read. */
int em_reader_corner(em_reader *reader, int64_t node);

/** Ends the face that is being read. */
int em_reader_face(em_reader *reader);

int em_read_off(em_reader *reader);
int em_read_ply(em_reader *reader);

#endif

/* Reading mesh files: what the formats' readers share. */
#ifndef EM_READER_H
#define EM_READER_H

#include "mesh/cursor.h"
#include "mesh/soup.h"

/** Reads a file of any known format, with lengths in `unit` metres, into an empty soup. */
int em_soup_read(const char *path, double unit, em_soup *soup);

/** The same for a file in memory, without the path in messages. */
int em_soup_parse(const char *path, const char *bytes, size_t size, double unit, em_soup *soup);

/** A shape's value is its number of corners. Solids list the corners round their base, then those above. */
enum { EM_TETRAHEDRON = 4, EM_PYRAMID = 5, EM_PRISM = 6, EM_HEXAHEDRON = 8 };

/** Elements one after another, each as its number of corners and then the corners. */
typedef struct {
    int64_t *at;
    size_t size;
    em_global count;
} em_elements;

/**
 * A reader adds nodes and elements in any order. Elements name nodes by tag or, in a format without tags, by
 * position, counted from `first_index`.
 */
typedef struct {
    em_cursor cursor;
    const char *path;
    em_soup *soup;
    em_pool pool;
    int64_t *tags; /* by vertex, or NULL */
    int first_index;
    em_elements faces, solids;
    int64_t *corners; /* of the element that is being read */
    int corner_count;
    int64_t ignored;    /* elements without an area */
    double stated_unit; /* metres; 0 if the file does not say */
} em_reader;

int em_reader_node(em_reader *reader, int64_t tag, vec3 position);

/** Adds a corner to the element that is being read. */
int em_reader_corner(em_reader *reader, int64_t node);

/** These end that element. A face of fewer than three corners counts as ignored. */
int em_reader_face(em_reader *reader);
int em_reader_solid(em_reader *reader);

/** Turns the faces into the soup's triangles or, if there are none, the skin of the solids. */
int em_reader_finish(em_reader *reader);

/** The faces that only one solid has. Corners are vertex indices by now. */
int em_reader_skin(em_reader *reader);

int em_read_msh(em_reader *reader);
int em_read_nastran(em_reader *reader);
int em_read_obj(em_reader *reader);
int em_read_off(em_reader *reader);
int em_read_ply(em_reader *reader);
int em_read_stl(em_reader *reader);
int em_read_unv(em_reader *reader);

/** Whether the word starts with a keyword of the form [ST][C][N][4][n]OFF. */
bool em_is_off_keyword(em_word word);

/** Whether the first word of a line starts a Nastran GRID card. */
bool em_is_grid_card(em_word word);

/** Whether the file has the exact size of a binary STL with the count in its header. */
bool em_is_binary_stl(em_cursor file);

#endif

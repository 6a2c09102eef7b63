/* The nodes and elements that the reader of a format collects. */
#ifndef EM_READER_H
#define EM_READER_H

#include "mesh/io/cursor.h"
#include "mesh/soup.h"

/** Volume elements, by their number of corners. These are listed round the base first, then above it. */
enum { EM_TETRAHEDRON = 4, EM_PYRAMID = 5, EM_PRISM = 6, EM_HEXAHEDRON = 8 };

enum { EM_MAX_ELEMENT_ORDER = 10 };

/** Elements one after another, each as its number of corners and then the corners. */
typedef struct {
    int64_t *at;
    size_t size;
    em_global count;
    int32_t *labels; /* of faces and solids: each one's regions */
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
    em_elements edges; /* of higher-order elements: each as its evenly spaced nodes, from end to end */
    int64_t *corners;  /* of the element that is being read */
    int corner_count;
    int32_t label;      /* of the regions that the next elements lie in */
    int64_t ignored;    /* elements without an area */
    double stated_unit; /* metres; 0 if the file does not say */
} em_reader;

int em_reader_node(em_reader *reader, int64_t tag, vec3 position);

/** Sets the label to that of the one region with this number, or to 0 for the number 0. */
int em_reader_group(em_reader *reader, em_group_kind kind, int64_t number);

/** The label of the region with this name, which has no number. */
int em_reader_named(em_reader *reader, em_word name, int32_t *label);

/** Adds a corner to the element that is being read. */
int em_reader_corner(em_reader *reader, int64_t node);

/**
 * Gives that element's edges their inner nodes, once it has all its corners. `pairs` lists the edges by their
 * corners, as in "01 12 20", and `nodes` holds `each` tags for every one in turn. An edge whose first tag is
 * negative stays straight. The centre node of a quadrilateral is given as the inner node of a diagonal.
 */
int em_reader_edges(em_reader *reader, const char *pairs, const int64_t *nodes, int each);

/** These end it as a surface or a volume element. One of fewer than three corners counts as ignored. */
int em_reader_face(em_reader *reader);
int em_reader_solid(em_reader *reader);

#endif

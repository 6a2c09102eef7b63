/* The mid-side nodes of higher-order elements, which become the soup's curved edges. */
#ifndef EM_MIDSIDE_H
#define EM_MIDSIDE_H

#include "mesh/io/reader.h"
#include "mesh/lookup.h"

/** The point halfway along each edge that has inner nodes. */
typedef struct {
    em_global count;
    em_global (*ends)[2]; /* sorted */
    vec3 *middles;
    em_lookup by_ends;
} em_midsides;

/** The reader's edges must hold vertex indices by now, with -1 for a node that the file lacks. */
int em_midsides_create(em_reader *reader, em_midsides *midsides);

/** Adds the curved edges of a face, which has just been split into the soup's triangles from `first` on. */
int em_midsides_curve_face(const em_midsides *midsides, const int64_t *corners, int64_t count,
                           em_global first, em_soup *soup);

/** After the last face. Drops the inner nodes of edges from the soup, unless they are corners too. */
int em_midsides_finish(em_reader *reader);

#endif

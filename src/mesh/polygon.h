/* Splitting polygons, convex or not, into triangles. */
#ifndef EM_POLYGON_H
#define EM_POLYGON_H

#include "mesh/soup.h"

/** Starts as {.pool = ...}, and serves one polygon after another. */
typedef struct {
    em_pool *pool;
    int count;
    struct em_polygon_corner *corners;
    em_global tangled; /* how many polygons crossed themselves */
} em_polygon;

int em_polygon_add(em_polygon *polygon, em_global vertex);

/** Adds the polygon to the soup as triangles of the same winding, and empties it. */
int em_polygon_split(em_polygon *polygon, em_soup *soup);

#endif

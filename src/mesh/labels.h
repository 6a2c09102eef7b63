/* Building the regions of a soup (regions.h) while it is read and repaired. */
#ifndef EM_LABELS_H
#define EM_LABELS_H

#include "mesh/lookup.h"
#include "mesh/regions.h"

/** Files number their groups of surface and of volume elements apart. */
typedef enum { EM_SURFACE_GROUP, EM_VOLUME_GROUP } em_group_kind;

/** Starts as {0}. It adds to an em_regions, in that one's pool. */
typedef struct {
    em_map by_key, by_members; /* these give a region's own label, and the label of a set of regions */
    int32_t *first;            /* [label_count + 1]: where each label's memberships start */
    bool *of_volume;           /* by region */
} em_labels;

/** What a file says of a region. Mentions with the same kind and number, or else name, are of one region. */
typedef struct {
    em_group_kind kind;
    int32_t number; /* 0 if it has none */
    const char *name;
    size_t name_length;
    int32_t serial; /* tells apart regions that would otherwise be one */
} em_group;

/** Finds or adds the region, and gives the label of triangles that lie in it alone. */
int em_labels_of_group(em_labels *labels, em_pool *pool, em_regions *regions, em_group group, int32_t *label);

/** Makes *label stand for the regions of `other` too. */
int em_labels_unite(em_labels *labels, em_pool *pool, em_regions *regions, int32_t other, int32_t *label);

/**
 * Ends the building. Drops the labels and regions that no triangle has, and gives a free number to each
 * region that has none, or has that of another. A surface keeps its number before a volume does.
 */
int em_labels_finish(em_labels *labels, em_pool *pool, em_regions *regions, em_global triangle_count);

/** Allocates `counts`, by region, and fills it with the number of triangles in each. */
int em_regions_count_triangles(const em_regions *regions, em_global triangle_count, em_pool *pool,
                               em_global **counts);

/** The same, and `members`, by region, with its triangles in ascending order. */
int em_regions_list_triangles(const em_regions *regions, em_global triangle_count, em_pool *pool,
                              em_global **counts, em_global ***members);

#endif

/* A panel: the entries of a tile's rows and some of its columns, while they are summed and before packing. */
#ifndef EM_PANEL_H
#define EM_PANEL_H

#include "near/bands.h"

/** The lags that a group of rows may have with a column. */
typedef struct {
    int32_t first, count;
    int32_t start; /* in the panel's vectors; -1 until something is added */
} em_window;

typedef struct {
    em_local columns;
    int groups;
    const em_local *column; /* in the rank's list of columns */
    em_window (*window)[EM_TILE_GROUPS];
    float (*vector)[EM_GROUP_ROWS];
    int32_t vectors_used;
} em_panel;

/** The part of a window that belongs to a class; its count may be negative. */
static inline em_window em_window_in_class(em_window w, int lag_class)
{
    const int first = em_max(w.first, EM_CLASS_SPAN[lag_class]), end = w.first + w.count;
    const int count =
        (lag_class + 1 < EM_LAG_CLASSES ? em_min(end, EM_CLASS_SPAN[lag_class + 1]) : end) - first;
    return (em_window){first, count, w.start + first - w.first};
}

/** The first of the panel's columns that lies beyond the chunk of the given one. */
em_local em_panel_chunk_end(const em_panel *panel, em_local column);

/** Refuses a chunk whose currents no pass could gather. */
int em_check_chunk(em_band_chunk chunk);

/** An entry of lag 0, which belongs to Z1. */
typedef struct {
    em_local row, column;
    float value;
} em_z1_entry;

/** One thread's store of packed entries. Starts as {0}, but for `for_sweeps`. */
typedef struct {
    bool for_sweeps; /* the form of near/sweep.h */
    em_pool kept, scratch;
    double values[EM_LAG_CLASSES], bytes[EM_LAG_CLASSES]; /* kept */

    char *slab;
    size_t slab_left;
    em_z1_entry *z1; /* in `scratch` */
    size_t z1_count;
    uint16_t *rows; /* by the panel's vector */
    em_band_chunk *chunks;
    int32_t *offsets; /* by the panel's column: where its current of lag 0 would be gathered */
} em_packer;

/** Gives the memory for a block of `values` entries. */
int em_packer_take(em_packer *packer, int lag_class, int values, size_t bytes, void **memory);

/** Adds a panel's entries to its tile's blocks, and those of lag 0 to the packer's list. */
int em_panel_pack(const em_panel *panel, em_packer *packer, em_band_tile *tile);

typedef void em_nonzero_kernel(const float (*vector)[EM_GROUP_ROWS], int count, uint16_t *rows);
typedef float *em_compress_kernel(const float (*vector)[EM_GROUP_ROWS], const uint16_t *rows, int count,
                                  float *to);

/** Marks the rows of each vector that are not zero. */
EM_ISA_DECLARE(em_nonzero_kernel, em_mark_nonzero);

/** Writes the marked values of some vectors, and perhaps a vector's worth of rubbish after the returned end.
 */
EM_ISA_DECLARE(em_compress_kernel, em_compress);

#endif

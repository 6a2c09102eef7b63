/* A thread's memory for the packed matrix entries, and the helpers that both forms of storage use. */
#ifndef EM_PACKER_H
#define EM_PACKER_H

#include "near/panel.h"

/** Refuses a chunk with more lags than a pass's work space holds. plan/lags.h foresees this. */
int em_check_chunk(em_band_chunk chunk);

/** An entry of lag 0, which belongs to Z1. */
typedef struct {
    em_local row, column;
    float value;
} em_z1_entry;

/** One thread's packed entries. Starts as {0}, apart from `for_sweeps`. */
typedef struct {
    bool for_sweeps; /* the form of near/sweep.h */
    em_pool kept, scratch;
    double values[EM_LAG_CLASSES], bytes[EM_LAG_CLASSES]; /* packed so far, by class */

    char *slab;
    size_t slab_left;
    em_z1_entry *z1; /* in `scratch` */
    size_t z1_count;
    uint16_t *rows; /* by the panel's vector: a bit for each row that is not zero */
    em_band_chunk *chunks;
    int32_t *offsets; /* by the panel's column: the offset of its lag 0 in a pass's work space */
} em_packer;

/** Gives the memory for a block of `values` entries. */
int em_packer_take(em_packer *packer, int lag_class, int values, size_t bytes, void **memory);

/** Adds one class of a panel's entries to its tile, in the form of near/bands.h. */
int em_bands_pack(const em_panel *panel, int lag_class, em_packer *packer, em_band_tile *tile);

typedef void em_nonzero_kernel(const float (*vector)[EM_GROUP_ROWS], int count, uint16_t *rows);
typedef float *em_compress_kernel(const float (*vector)[EM_GROUP_ROWS], const uint16_t *rows, int count,
                                  float *to);

/** Marks the rows of each vector that are not zero. */
EM_ISA_DECLARE(em_nonzero_kernel, em_mark_nonzero);

/** Writes the marked values and returns their end. It may overwrite up to one vector beyond that. */
EM_ISA_DECLARE(em_compress_kernel, em_compress);

#endif

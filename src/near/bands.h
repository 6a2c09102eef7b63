/*
 * The storage of the near field's matrices Z_l, for lags l >= 1.
 *
 * An entry of lag l multiplies a current that is known l steps before the product is needed. So entries are
 * grouped into classes by lag, and a class whose least lag is k is read from memory only once in k steps:
 * that one pass gives its products for all k steps.
 *
 * The entries of one column and lag in a group of 16 rows form one SIMD vector, stored without its zeros.
 */
#ifndef EM_BANDS_H
#define EM_BANDS_H

#include "base/cpu.h"
#include "tree/rows.h"

enum {
    EM_TILE_GROUPS = EM_TILE_ROWS / EM_GROUP_ROWS,
    EM_LAG_CLASSES = 8,
    EM_MAX_SPAN = 16,
    EM_CHUNK = 16,
    EM_MAX_GATHERED = 1 << 16,
    EM_MOST_CHUNK_LAGS = EM_MAX_GATHERED / EM_CHUNK - 1
};

/** The span of each class: its least lag, which is also the number of steps that one pass computes. */
static const int EM_CLASS_SPAN[EM_LAG_CLASSES] = {1, 2, 3, 4, 6, 8, 12, EM_MAX_SPAN};

/**
 * The currents that a pass copies into its work space: EM_CHUNK columns from `first`, at `count` lags from
 * `oldest` down.
 */
typedef struct {
    em_local first;
    int32_t oldest, count;
} em_band_chunk;

typedef struct {
    uint16_t rows;   /* a bit for each row that has a value */
    uint16_t offset; /* of its current in the work space, at the pass's first step */
} em_band_vector;

/** Entries of one class, for a tile's rows and some of its columns. */
typedef struct em_band_block {
    struct em_band_block *next;
    int span;
    em_local chunks;
    int32_t vector_end[EM_TILE_GROUPS]; /* of each group */

    const em_band_chunk *chunk;
    const em_band_vector *vector;
    const float *value; /* padded, since a whole vector may be read at its end */
} em_band_block;

/** A tile: up to EM_TILE_ROWS consecutive rows, which one thread fills and multiplies. */
typedef struct {
    em_local first_row; /* among this rank's */
    int rows;
    em_local least_column, end_column; /* of the chunks */
    int oldest;                        /* the greatest lag */
    em_band_block *blocks[EM_LAG_CLASSES];
    struct em_sweep_block *sweep_blocks[EM_LAG_CLASSES]; /* used instead for many waves (sweep.h) */
} em_band_tile;

static inline void em_tile_include(em_band_tile *tile, em_band_chunk chunk)
{
    tile->least_column = tile->end_column > 0 ? em_min(tile->least_column, chunk.first) : chunk.first;
    tile->end_column = em_max(tile->end_column, chunk.first + EM_CHUNK);
    tile->oldest = em_max(tile->oldest, chunk.oldest);
}

/**
 * Subtracts a block's products from the right-hand sides: future[s] is that of the tile's rows, s steps after
 * the pass's first. past[l] holds the currents of lag l at that first step; `gathered` is work space.
 */
typedef void em_band_kernel(const em_band_block *block, const float *const *past, float *gathered,
                            float *const *future);
EM_ISA_DECLARE(em_band_kernel, em_band_product);
EM_ISA_DECLARE(em_band_kernel, em_band_product_in_double); /* sums the short lags so */

#endif

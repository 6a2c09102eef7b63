/*
 * How the near field is stored. An entry with lag l acts on a current that is known l steps ahead of its
 * use, so entries are classed by lag, and a class whose least lag is k is read once in k steps and serves all
 * k. Entries of one column and lag in a group of 16 rows make a vector, stored without its zeros.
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
    EM_MAX_GATHERED = 1 << 16
};

/** The least lag of each class, and so the steps that one pass over it serves. */
static const int EM_CLASS_SPAN[EM_LAG_CLASSES] = {1, 2, 3, 4, 6, 8, 12, EM_MAX_SPAN};

/** A pass first gathers the currents of EM_CHUNK columns from `first`, at `count` lags from `oldest` on. */
typedef struct {
    em_local first;
    int32_t oldest, count;
} em_band_chunk;

typedef struct {
    uint16_t rows;   /* a bit for each row that has a value */
    uint16_t offset; /* in the gathered currents, for the pass's first step */
} em_band_vector;

/** Entries of one class, for a tile's rows and some of its columns. */
typedef struct em_band_block {
    struct em_band_block *next;
    int span;
    em_local chunks;
    int32_t vector_end[EM_TILE_GROUPS]; /* of each group */

    const em_band_chunk *chunk;
    const em_band_vector *vector;
    const float *value; /* a vector's worth may be read past the end */
} em_band_block;

typedef struct {
    em_local first_row; /* among this rank's */
    int rows;
    em_local least_column, end_column; /* of the chunks */
    int oldest;                        /* the greatest lag */
    em_band_block *blocks[EM_LAG_CLASSES];
    struct em_sweep_block *sweep_blocks[EM_LAG_CLASSES]; /* instead, for many waves */
} em_band_tile;

static inline void em_tile_include(em_band_tile *tile, em_band_chunk chunk)
{
    tile->least_column = tile->end_column > 0 ? em_min(tile->least_column, chunk.first) : chunk.first;
    tile->end_column = em_max(tile->end_column, chunk.first + EM_CHUNK);
    tile->oldest = em_max(tile->oldest, chunk.oldest);
}

/**
 * Subtracts a block's products from `future`, whose plane s is the tile's right-hand side s steps on.
 * past[l] is the plane of currents with lag l at the first step; `gathered` is work space.
 */
typedef void em_band_kernel(const em_band_block *block, const float *const *past, float *gathered,
                            float *const *future);
EM_ISA_DECLARE(em_band_kernel, em_band_product);

#endif

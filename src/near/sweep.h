/*
 * The near field's storage for sweeps of many waves, used instead of that in bands.h. A SIMD vector holds one
 * current for 16 waves, so no lane is spent on zeros, and each entry is read once for all of them. It takes a
 * third more memory.
 */
#ifndef EM_SWEEP_H
#define EM_SWEEP_H

#include "near/packer.h"

enum { EM_WAVE_LANES = 16, EM_LEAST_SWEEP = 8 /* the fewest waves for which this is faster */ };

typedef struct {
    uint16_t row; /* in the tile */
    uint16_t count;
} em_sweep_row;

/** Entries of one class, for a tile's rows and one chunk of columns, row by row. */
typedef struct em_sweep_block {
    struct em_sweep_block *next;
    em_band_chunk chunk;
    int rows;
    const em_sweep_row *row;
    const uint16_t *offset; /* in the gathered vectors, [column][time], for the pass's first step */
    const float *value;
} em_sweep_block;

/** Adds one class of a panel's entries to its tile, in this form. */
int em_sweep_pack(const em_panel *panel, int lag_class, em_packer *packer, em_band_tile *tile);

/**
 * Adds a block's products to sum[row][span][lane]. past[l] holds the currents with lag l at the first step,
 * as [column][lane]; `gathered` is work space.
 */
typedef void em_sweep_kernel(const em_sweep_block *block, int span, const float *const *past, float *gathered,
                             float *sum);
EM_ISA_DECLARE(em_sweep_kernel, em_sweep_product);

#endif

/*
 * The matrix fill of the near field: integrates a tile's near pairs of triangles, and sums them into the
 * entries Z_l between RWG functions.
 */
#ifndef EM_FILL_H
#define EM_FILL_H

#include "model/cfie.h"
#include "near/local/dampers.h"
#include "near/local/loads.h"
#include "near/packer.h"

typedef struct {
    em_cfie cfie;
    int points;       /* of the quadrature rule on the test triangle */
    int close_points; /* for close pairs; 0: a fine rule where the body is thin, sharp or has a rim */
    const em_damping *damping; /* or NULL */
    const em_loads *loads;     /* or NULL */
} em_near_options;

/** One thread's work space. */
typedef struct em_filler em_filler;

/** `columns` lists the rank's columns; its rows start at `first_row`. The filler lives in packer->scratch. */
int em_filler_create(const em_rows *rows, const em_near_options *options, const em_local_terms *local,
                     const em_load_terms *loads, em_global first_row, const em_global *columns,
                     em_local column_count, em_packer *packer, em_filler **filler);

/** The work space of all threads' fillers. */
double em_filler_bytes(const em_near_size *size);

/** Fills in a tile whose first_row and rows are set. */
int em_fill_tile(em_filler *filler, em_band_tile *tile);

#endif

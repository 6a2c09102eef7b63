/*
 * The top convolution's transforms in y and z. A sheet is the grid's plane at one x, for one time node and
 * moment. Sheets are numbered [x][time node][moment], and each rank has a stretch of them.
 */
#ifndef EM_TOP_SHEETS_H
#define EM_TOP_SHEETS_H

#include "far/stage.h"
#include "far/top/grid.h"

typedef struct em_sheets em_sheets;

/** Collective. Whatever the status, *sheets is to be destroyed before the stage's pool is freed. */
int em_sheets_create(const em_stage *stage, const em_top_grid *grid, ptrdiff_t first, ptrdiff_t count,
                     em_sheets **sheets);
void em_sheets_destroy(em_sheets **sheets);

/** The memory for so many patches, a patch being one cell's nodes within a sheet. */
double em_sheets_bytes(const em_far_level *level, double patches, int ranks);

/** Collective. From the stage's moments to spectra[this rank's sheet][bundle][strip]. */
void em_sheets_transform(em_sheets *h, float *spectra);

/** Collective. Transforms back, and adds to the stage's arrivals. */
void em_sheets_restore(em_sheets *h, const float *spectra);

#endif

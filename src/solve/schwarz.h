/*
 * Z1's preconditioner: restricted additive Schwarz with ILU(0). A subdomain is one thread's range of rows,
 * with an overlap of one: the rows of all the columns that those use.
 */
#ifndef EM_SCHWARZ_H
#define EM_SCHWARZ_H

#include "near/z1_rows.h"
#include "tree/footprint.h"

#include <petscmat.h>

typedef struct em_schwarz em_schwarz;

/** A rank's rows, their division among threads, and the columns, own and ghost, that they use. */
typedef struct {
    em_global offset; /* the number of its first row */
    int parts, waves;
    em_local *start;    /* [parts + 1]: each thread's rows */
    em_global *columns; /* ascending */
    em_local column_count;
} em_z1_layout;

/** Collective. `matrix` is the scaled Z1, and `rows` gives the pattern of this rank's part. */
int em_schwarz_create(Mat matrix, const em_z1_rows *rows, const em_z1_layout *layout, em_schwarz **schwarz);
void em_schwarz_destroy(em_schwarz **schwarz);

/** Not collective. From `listed` [column][wave] to `out` [row][wave]. */
void em_schwarz_apply(const em_schwarz *schwarz, const double *listed, double *out);

/** Not collective. It leaves out the parts' overlap. */
em_footprint em_schwarz_footprint(double rows, double entries);

#endif

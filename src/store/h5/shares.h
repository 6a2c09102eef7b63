/*
 * Floats of which each rank holds a share (base/share.h). Groups of ranks join their shares, and each group's
 * leader reads or writes them by an independent call. MPI-IO's collective calls would do the same, but hang
 * if they fail on one rank. All functions are collective.
 */
#ifndef EM_H5_SHARES_H
#define EM_H5_SHARES_H

#include "store/h5/h5.h"

/** A box that spans the whole of the axis that is shared. A rank's data is that box, cut to its share. */
typedef struct {
    em_h5_box box;
    int axis;
} em_h5_shares;

int em_h5_write_shares(em_h5 *file, const char *name, em_h5_shares shares, const float *own);

/** From a file of em_h5_open_on_root. */
int em_h5_read_shares(em_h5 *file, const char *name, em_h5_shares shares, float *own);

#endif

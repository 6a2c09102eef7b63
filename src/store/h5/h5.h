/* A thin layer over HDF5: datasets and attributes in an open file. */
#ifndef EM_H5_H
#define EM_H5_H

#include "base/pool.h"
#include "store/disk.h"

#include <hdf5.h>

/** Starts as {0}, which is closed. */
typedef struct {
    hid_t id;
    bool writable, parallel;
    MPI_Comm comm;          /* of a file that was opened collectively */
    uint64_t device, inode; /* of a parallel file, whose name may change */
    char path[EM_PATH_MAX];
} em_h5;

typedef enum { EM_H5_BYTE, EM_H5_INT, EM_H5_HASH, EM_H5_FLOAT, EM_H5_DOUBLE } em_h5_type;

/** A box in a dataset of `rank` dimensions. As a dataset's shape, it starts at 0. */
typedef struct {
    int rank;
    int64_t count[3], first[3];
} em_h5_box;

static inline em_h5_box em_h5_list(int64_t count)
{
    return (em_h5_box){.rank = 1, .count = {count}};
}

static inline em_h5_box em_h5_table(int64_t rows, int64_t columns)
{
    return (em_h5_box){.rank = 2, .count = {rows, columns}};
}

/** Adds a dataset, and the groups above it. It reads as zeros if `data` is NULL. */
int em_h5_define(em_h5 *file, const char *name, em_h5_type type, em_h5_box shape, const char *units,
                 const void *data);
int em_h5_define_text(em_h5 *file, const char *name, const char *text);
int em_h5_define_attribute(em_h5 *file, const char *name, em_h5_type type, const void *value);

/** Not collective, even in a parallel file. */
int em_h5_write(em_h5 *file, const char *name, em_h5_type type, em_h5_box box, const void *data);

/** Collective in a parallel file. For data that all ranks hold: rank 0 alone writes it. */
int em_h5_write_once(em_h5 *file, const char *name, em_h5_type type, em_h5_box box, const void *data);

bool em_h5_holds(const em_h5 *file, const char *name);
int em_h5_read(em_h5 *file, const char *name, em_h5_type type, em_h5_box box, void *data);
int em_h5_read_shape(em_h5 *file, const char *name, int rank, em_h5_box *shape);
int em_h5_read_text(em_h5 *file, const char *name, em_pool *pool, char **text);
int em_h5_read_attribute(em_h5 *file, const char *name, em_h5_type type, void *value);

/** ECHOMOT_ERR_INPUT, with a message that `part` of the file is missing or makes no sense. */
static inline int em_h5_damaged(const em_h5 *file, const char *part)
{
    return em_fail(ECHOMOT_ERR_INPUT, "%s is damaged: cannot read %s", file->path, part);
}

#endif

/*
 * The little of HDF5 that we use. A file's whole structure is written once, by one process, under a draft
 * name, and every dataset is contiguous with its space set aside. From then on only raw data changes, so no
 * crash can leave a file that does not open.
 */
#ifndef EM_H5_H
#define EM_H5_H

#include "base/pool.h"
#include "store/disk.h"

#include <hdf5.h>

/** Starts as {0}, which is closed. */
typedef struct {
    hid_t id;
    bool writable, parallel;
    MPI_Comm comm; /* of a parallel file, all of whose functions are collective */
    char path[EM_PATH_MAX];
} em_h5;

typedef enum { EM_H5_BYTE, EM_H5_INT, EM_H5_HASH, EM_H5_FLOAT, EM_H5_DOUBLE } em_h5_type;

/** A box in a dataset of `rank` dimensions. As a dataset's shape, it starts at 0. */
typedef struct {
    int rank;
    int64_t count[3], first[3];
} em_h5_box;

/** Defines the contents of a new file, on one process. */
typedef int em_h5_builder(em_h5 *file, const void *context);

/**
 * Collective. Rank 0 builds the draft of `path`, of at most `bytes`, with the attributes `format`,
 * `format_version` and `echomot_version`. All ranks then open it to write.
 */
int em_h5_draft(MPI_Comm comm, const char *path, const char *format, int version, double bytes,
                em_h5_builder *build, const void *context, em_h5 *draft);

/** Collective. Closes the draft, and renames it to `path` if `status` is good or else removes it. */
int em_h5_publish(MPI_Comm comm, em_h5 *draft, const char *path, int status);

/** Collective. Opens a file to write raw data. */
int em_h5_open_to_write(MPI_Comm comm, const char *path, em_h5 *file);

/** Not collective. Refuses any other format, and versions after `version`. */
int em_h5_open_to_read(const char *path, const char *format, int version, em_h5 *file);

int em_h5_close(em_h5 *file);

/** Returns once all that was written is on the disk. */
int em_h5_sync(em_h5 *file);

/** Adds a dataset, and the groups above it. It reads as zeros if `data` is NULL. */
int em_h5_define(em_h5 *file, const char *name, em_h5_type type, em_h5_box shape, const char *units,
                 const void *data);
int em_h5_define_text(em_h5 *file, const char *name, const char *text);
int em_h5_define_attribute(em_h5 *file, const char *name, em_h5_type type, const void *value);

/** Each rank writes its own box, which may be empty. */
int em_h5_write(em_h5 *file, const char *name, em_h5_type type, em_h5_box box, const void *data);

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

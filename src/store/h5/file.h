/*
 * Creating, opening and closing HDF5 files safely. A file's whole structure is written once, by one process,
 * under a temporary name (the draft), and every dataset is contiguous and preallocated. From then on only raw
 * data changes, so no crash can leave a file that does not open.
 */
#ifndef EM_H5_FILE_H
#define EM_H5_FILE_H

#include "store/h5/h5.h"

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

/** Collective. The same on rank 0 alone, so that thousands of ranks do not all read the file's metadata. */
int em_h5_open_on_root(MPI_Comm comm, const char *path, const char *format, int version, em_h5 *file);

/** Not collective. Opens such a file on this rank too, unless it is open. */
int em_h5_open_here(em_h5 *file);

int em_h5_close(em_h5 *file);

/** Returns once all that was written is on the disk. */
int em_h5_sync(em_h5 *file);

#endif

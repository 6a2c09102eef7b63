#include "store/h5/file.h"

#include "base/ranks/deadline.h"
#include "store/h5/calls.h"

#include <sys/stat.h>
#include <unistd.h>

/*
 * Records the file's name and returns its access property list. HDF5's locking is turned off: many cluster
 * file systems have none, and the run has its own lock.
 */
static hid_t prepare(em_h5 *file, const char *path, bool writable)
{
    *file = (em_h5){.writable = writable};
    snprintf(file->path, sizeof file->path, "%s", path);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, false, true);
    if (writable)
        H5Pset_sieve_buf_size(access, 0); /* a buffered write would fail later, and unseen */
    errno = 0;
    return access;
}

/*
 * Closing a file rewrites its superblock. If that fails, HDF5 crashes at exit, or hangs in parallel. So a
 * file is flushed, and then detached from the disk before it is closed.
 */
static void detach(const em_h5 *file)
{
    const int cause = errno;
    void *descriptor;
    if (H5Fget_vfd_handle(file->id, H5P_DEFAULT, &descriptor) >= 0)
        em_disk_detach(*(int *)descriptor);
    H5Fflush(file->id, H5F_SCOPE_LOCAL); /* clears the state that a failed flush has left */
    errno = cause;
}

/* After a collective call, in which a failure on this rank may have left the others waiting. */
static int after_collective(const em_h5 *file, bool good)
{
    const int status = after_writing(file, good);
    return file->parallel ? em_agree_or_abort(file->comm, status) : status;
}

/* No metadata has changed, so H5Fflush has nothing to add to this, and it hangs if one rank fails. */
static int sync_parallel(const em_h5 *file)
{
    void *handle;
    errno = 0;
    return after_collective(file, H5Fget_vfd_handle(file->id, H5P_DEFAULT, &handle) >= 0 &&
                                      MPI_File_sync(*(MPI_File *)handle) == MPI_SUCCESS);
}

static int close_parallel(em_h5 *file)
{
    const int synced = sync_parallel(file);
    em_disk_detach_all(file->device, file->inode);
    const bool closed = H5Fclose(file->id) >= 0;
    file->id = 0;
    TRY(synced);
    return after_collective(file, closed);
}

int em_h5_close(em_h5 *file)
{
    if (file->id <= 0)
        return ECHOMOT_OK;
    QUIETLY;
    if (file->parallel)
        return close_parallel(file);
    const bool flushed = !file->writable || H5Fflush(file->id, H5F_SCOPE_LOCAL) >= 0;
    if (file->writable)
        detach(file);
    const bool good = H5Fclose(file->id) >= 0 && flushed;
    file->id = 0;
    return file->writable ? after_writing(file, good) : ECHOMOT_OK;
}

int em_h5_sync(em_h5 *file)
{
    QUIETLY;
    if (file->parallel)
        return sync_parallel(file);
    TRY(after_writing(file, H5Fflush(file->id, H5F_SCOPE_LOCAL) >= 0));
    return em_disk_sync(file->path);
}

static int check_format(em_h5 *file, const char *format, int version)
{
    char found[32] = "";
    int found_version = 0;
    HANDLE type = text_type(sizeof found - 1);
    if (!read_attribute(file, "format", type, found) || strcmp(found, format) != 0)
        return em_fail(ECHOMOT_ERR_INPUT, "%s is not an %s", file->path, format);
    TRY(em_h5_read_attribute(file, "format_version", EM_H5_INT, &found_version));
    if (found_version > version)
        return em_fail(ECHOMOT_ERR_INPUT, "%s has format version %d, and needs a later echomot than %s",
                       file->path, found_version, ECHOMOT_VERSION);
    return ECHOMOT_OK;
}

static int open_to_read(const char *path, const char *format, em_h5 *file)
{
    QUIETLY;
    HANDLE list = prepare(file, path, false);
    if (access(path, R_OK) != 0)
        return em_fail(ECHOMOT_ERR_INPUT, "cannot read %s: %s", path, strerror(errno));
    file->id = H5Fopen(path, H5F_ACC_RDONLY, list);
    if (file->id < 0)
        return em_fail(ECHOMOT_ERR_INPUT, "%s is not an %s, or is damaged: HDF5 cannot open it", path,
                       format);
    return ECHOMOT_OK;
}

int em_h5_open_to_read(const char *path, const char *format, int version, em_h5 *file)
{
    QUIETLY;
    TRY(open_to_read(path, format, file));
    const int status = check_format(file, format, version);
    if (status != ECHOMOT_OK)
        em_h5_close(file);
    return status;
}

int em_h5_open_on_root(MPI_Comm comm, const char *path, const char *format, int version, em_h5 *file)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    *file = (em_h5){0};
    snprintf(file->path, sizeof file->path, "%s", path);
    const int status = rank == 0 ? em_h5_open_to_read(path, format, version, file) : ECHOMOT_OK;
    file->comm = comm;
    return em_agree(comm, status);
}

int em_h5_open_here(em_h5 *file)
{
    if (file->id > 0)
        return ECHOMOT_OK;
    em_h5 opened;
    TRY(open_to_read(file->path, "HDF5 file", &opened));
    file->id = opened.id;
    return ECHOMOT_OK;
}

int em_h5_open_to_write(MPI_Comm comm, const char *path, em_h5 *file)
{
    QUIETLY;
    HANDLE list = prepare(file, path, true);
    int ranks;
    MPI_Comm_size(comm, &ranks);
    /* A rank that cannot see the file must say so before the others wait for it inside MPI-IO. */
    struct stat about = {0};
    TRY(em_agree(comm, access(path, R_OK | W_OK) == 0 && stat(path, &about) == 0
                           ? ECHOMOT_OK
                           : em_fail(ECHOMOT_ERR_IO, "cannot write %s: %s%s", path, strerror(errno),
                                     errno == ENOENT ? "; all ranks must share its folder" : "")));
    file->device = about.st_dev;
    file->inode = about.st_ino;
    file->comm = comm;
    file->parallel = ranks > 1;
    if (file->parallel) {
        MPI_Info hints;
        MPI_Info_create(&hints);
        MPI_Info_set(hints, "romio_ds_write", "disable"); /* data sieving needs locks */
        H5Pset_fapl_mpio(list, comm, hints);
        MPI_Info_free(&hints);
    }
    file->id = H5Fopen(path, H5F_ACC_RDWR, list);
    return after_collective(file, file->id > 0);
}

static int build_draft(const char *path, const char *format, int version, double bytes, em_h5_builder *build,
                       const void *context)
{
    QUIETLY;
    em_h5 file;
    HANDLE list = prepare(&file, path, true);
    /*
     * Check for space now, while a full disk still gives a clear error. Creating the file frees the space
     * again.
     */
    unlink(path);
    TRY(em_disk_reserve(path, bytes));
    unlink(path);
    file.id = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, list);
    int status = after_writing(&file, attach_text(file.id, "format", format) &&
                                          attach(file.id, "format_version", H5T_NATIVE_INT32, &version) &&
                                          attach_text(file.id, "echomot_version", ECHOMOT_VERSION));
    if (status == ECHOMOT_OK)
        status = build(&file, context);
    hsize_t size = 0;
    H5Fget_filesize(file.id, &size);
    if (status != ECHOMOT_OK)
        detach(&file);
    const int closed = em_h5_close(&file);
    TRY(status);
    TRY(closed);
    return em_disk_reserve(path, (double)size);
}

int em_h5_draft(MPI_Comm comm, const char *path, const char *format, int version, double bytes,
                em_h5_builder *build, const void *context, em_h5 *draft)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    char name[EM_PATH_MAX];
    em_disk_draft_name(path, name);
    int status = em_agree(comm, rank == 0 ? build_draft(name, format, version, bytes, build, context) : 0);
    if (status == ECHOMOT_OK)
        status = em_h5_open_to_write(comm, name, draft);
    if (status != ECHOMOT_OK && rank == 0)
        unlink(name);
    return status;
}

int em_h5_publish(MPI_Comm comm, em_h5 *draft, const char *path, int status)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    const int closed = em_h5_close(draft);
    if (status == ECHOMOT_OK)
        status = closed;
    if (rank == 0 && status == ECHOMOT_OK)
        status = em_disk_publish(draft->path, path);
    if (rank == 0 && status != ECHOMOT_OK)
        unlink(draft->path);
    return em_agree(comm, status);
}

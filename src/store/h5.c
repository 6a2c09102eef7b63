#include "store/h5.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/*
 * Each function opens its objects in turn and looks at the last result alone: HDF5 passes a bad handle on as
 * a failure. QUIETLY keeps it from printing those failures, to the end of the scope.
 */
typedef struct {
    H5E_auto2_t report;
    void *context;
} reporter;

static reporter silence(void)
{
    reporter before = {0};
    H5Eget_auto2(H5E_DEFAULT, &before.report, &before.context);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return before;
}

static void restore(const reporter *before)
{
    H5Eset_auto2(H5E_DEFAULT, before->report, before->context);
}

static void release(const hid_t *handle)
{
    if (*handle > 0)
        H5Idec_ref(*handle);
}

#define QUIETLY __attribute__((cleanup(restore), unused)) const reporter reporter_ = silence()
#define HANDLE __attribute__((cleanup(release))) const hid_t

static hid_t native(em_h5_type type)
{
    const hid_t types[] = {[EM_H5_BYTE] = H5T_NATIVE_UINT8,
                           [EM_H5_INT] = H5T_NATIVE_INT32,
                           [EM_H5_HASH] = H5T_NATIVE_UINT64,
                           [EM_H5_FLOAT] = H5T_NATIVE_FLOAT,
                           [EM_H5_DOUBLE] = H5T_NATIVE_DOUBLE};
    return types[type];
}

static hid_t text_type(size_t length)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, length + 1);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

static int after_reading(const em_h5 *file, const char *name, bool good)
{
    return good ? ECHOMOT_OK : em_h5_damaged(file, name);
}

static int after_writing(const em_h5 *file, bool good)
{
    const bool explained = errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EACCES ||
                           errno == EROFS || errno == EIO;
    const int status = good ? ECHOMOT_OK
                            : em_fail(ECHOMOT_ERR_IO, "cannot write %s: %s", file->path,
                                      explained ? strerror(errno) : "HDF5 reports a failure");
    return file->parallel ? em_agree(file->comm, status) : status;
}

/* ---- Structure ---- */

static bool attach(hid_t object, const char *name, hid_t type, const void *value)
{
    HANDLE space = H5Screate(H5S_SCALAR);
    HANDLE attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    return H5Awrite(attribute, type, value) >= 0;
}

static bool attach_text(hid_t object, const char *name, const char *text)
{
    HANDLE type = text_type(strlen(text));
    return attach(object, name, type, text);
}

static int define(em_h5 *file, const char *name, hid_t type, em_h5_box shape, const char *units,
                  const void *data)
{
    const hsize_t count[3] = {shape.count[0], shape.count[1], shape.count[2]};
    HANDLE space = H5Screate_simple(shape.rank, count, NULL);
    HANDLE link = H5Pcreate(H5P_LINK_CREATE);
    HANDLE creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_create_intermediate_group(link, 1);
    H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    H5Pset_obj_track_times(creation, false);
    HANDLE set = H5Dcreate2(file->id, name, type, space, link, creation, H5P_DEFAULT);
    return after_writing(file, attach_text(set, "units", units) &&
                                   (!data || H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) >= 0));
}

int em_h5_define(em_h5 *file, const char *name, em_h5_type type, em_h5_box shape, const char *units,
                 const void *data)
{
    QUIETLY;
    return define(file, name, native(type), shape, units, data);
}

int em_h5_define_text(em_h5 *file, const char *name, const char *text)
{
    QUIETLY;
    HANDLE type = text_type(strlen(text));
    return define(file, name, type, (em_h5_box){0}, "text", text);
}

int em_h5_define_attribute(em_h5 *file, const char *name, em_h5_type type, const void *value)
{
    QUIETLY;
    return after_writing(file, attach(file->id, name, native(type), value));
}

/* ---- Data ---- */

static bool transfer(const em_h5 *file, const char *name, em_h5_type type, em_h5_box box, const void *from,
                     void *to)
{
    const hsize_t first[3] = {box.first[0], box.first[1], box.first[2]};
    const hsize_t count[3] = {box.count[0], box.count[1], box.count[2]};
    HANDLE set = H5Dopen2(file->id, name, H5P_DEFAULT);
    HANDLE space = H5Dget_space(set);
    HANDLE memory = H5Screate_simple(box.rank, count, NULL);
    HANDLE mode = H5Pcreate(H5P_DATASET_XFER);
    if (H5Sget_simple_extent_ndims(space) != box.rank)
        return false;
    if (H5Sget_simple_extent_npoints(space) == 0)
        return H5Sget_simple_extent_npoints(memory) == 0;
    if (H5Sget_simple_extent_npoints(memory) == 0) {
        H5Sselect_none(space);
        H5Sselect_none(memory);
    } else if (H5Sselect_hyperslab(space, H5S_SELECT_SET, first, NULL, count, NULL) < 0) {
        return false;
    }
    if (file->parallel)
        H5Pset_dxpl_mpio(mode, H5FD_MPIO_COLLECTIVE);
    if (to)
        return H5Dread(set, native(type), memory, space, mode, to) >= 0;
    return H5Dwrite(set, native(type), memory, space, mode, from) >= 0;
}

int em_h5_write(em_h5 *file, const char *name, em_h5_type type, em_h5_box box, const void *data)
{
    QUIETLY;
    errno = 0;
    return after_writing(file, transfer(file, name, type, box, data, NULL));
}

int em_h5_read(em_h5 *file, const char *name, em_h5_type type, em_h5_box box, void *data)
{
    QUIETLY;
    return after_reading(file, name, transfer(file, name, type, box, NULL, data));
}

/** Whether the dataset holds a byte for each element, so that no shape can ask for absurd memory. */
static bool is_stored(hid_t set, double elements)
{
    return elements <= (double)H5Dget_storage_size(set) * 1024; /* allows for compression by h5repack */
}

int em_h5_read_shape(em_h5 *file, const char *name, int rank, em_h5_box *shape)
{
    QUIETLY;
    HANDLE set = H5Dopen2(file->id, name, H5P_DEFAULT);
    HANDLE space = H5Dget_space(set);
    hsize_t count[3] = {1, 1, 1};
    if (H5Sget_simple_extent_ndims(space) != rank || H5Sget_simple_extent_dims(space, count, NULL) < 0)
        return em_h5_damaged(file, name);
    *shape = (em_h5_box){.rank = rank, .count = {(int64_t)count[0], (int64_t)count[1], (int64_t)count[2]}};
    return after_reading(file, name,
                         count[0] <= INT32_MAX && count[1] <= INT32_MAX && count[2] <= INT32_MAX &&
                             is_stored(set, (double)count[0] * (double)count[1] * (double)count[2]));
}

int em_h5_read_text(em_h5 *file, const char *name, em_pool *pool, char **text)
{
    QUIETLY;
    HANDLE set = H5Dopen2(file->id, name, H5P_DEFAULT);
    HANDLE space = H5Dget_space(set);
    HANDLE stored = H5Dget_type(set);
    const size_t length = H5Tget_size(stored);
    if (H5Sget_simple_extent_npoints(space) != 1 || !is_stored(set, (double)length))
        return em_h5_damaged(file, name);
    HANDLE type = text_type(length);
    TRY(EM_ALLOC(pool, *text, length + 1));
    return after_reading(file, name, H5Dread(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, *text) >= 0);
}

static bool read_attribute(const em_h5 *file, const char *name, hid_t type, void *value)
{
    HANDLE attribute = H5Aopen(file->id, name, H5P_DEFAULT);
    HANDLE space = H5Aget_space(attribute);
    return H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
}

int em_h5_read_attribute(em_h5 *file, const char *name, em_h5_type type, void *value)
{
    QUIETLY;
    return after_reading(file, name, read_attribute(file, name, native(type), value));
}

/* ---- Files ---- */

/** Names the file and gives its access list. Many cluster file systems have no locks, and we need none. */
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

/** HDF5 crashes at exit if it once failed to close a file, so give it one in memory to write the rest to. */
static void abandon(const em_h5 *file)
{
    void *descriptor;
    const int cause = errno, sink = memfd_create("abandoned", 0);
    if (sink >= 0 && H5Fget_vfd_handle(file->id, H5P_DEFAULT, &descriptor) >= 0)
        dup2(sink, *(int *)descriptor);
    if (sink >= 0)
        close(sink);
    H5Fflush(file->id, H5F_SCOPE_LOCAL); /* clears the state that a failed flush has left */
    errno = cause;
}

int em_h5_close(em_h5 *file)
{
    if (file->id <= 0)
        return ECHOMOT_OK;
    QUIETLY;
    const bool flushed = !file->writable || file->parallel || H5Fflush(file->id, H5F_SCOPE_LOCAL) >= 0;
    if (!flushed)
        abandon(file);
    const bool good = H5Fclose(file->id) >= 0 && flushed;
    file->id = 0;
    return file->writable ? after_writing(file, good) : ECHOMOT_OK;
}

int em_h5_sync(em_h5 *file)
{
    QUIETLY;
    TRY(after_writing(file, H5Fflush(file->id, H5F_SCOPE_LOCAL) >= 0)); /* in parallel, an MPI_File_sync */
    return file->parallel ? ECHOMOT_OK : em_disk_sync(file->path);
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

int em_h5_open_to_read(const char *path, const char *format, int version, em_h5 *file)
{
    QUIETLY;
    HANDLE list = prepare(file, path, false);
    if (access(path, R_OK) != 0)
        return em_fail(ECHOMOT_ERR_INPUT, "cannot read %s: %s", path, strerror(errno));
    file->id = H5Fopen(path, H5F_ACC_RDONLY, list);
    if (file->id < 0)
        return em_fail(ECHOMOT_ERR_INPUT, "%s is not an %s, or is damaged: HDF5 cannot open it", path,
                       format);
    const int status = check_format(file, format, version);
    if (status != ECHOMOT_OK)
        em_h5_close(file);
    return status;
}

int em_h5_open_to_write(MPI_Comm comm, const char *path, em_h5 *file)
{
    QUIETLY;
    HANDLE list = prepare(file, path, true);
    int ranks;
    MPI_Comm_size(comm, &ranks);
    /* A rank that cannot see the file must say so before the others wait for it inside MPI-IO. */
    TRY(em_agree(comm, access(path, R_OK | W_OK) == 0
                           ? ECHOMOT_OK
                           : em_fail(ECHOMOT_ERR_IO, "cannot write %s: %s%s", path, strerror(errno),
                                     errno == ENOENT ? "; all ranks must share its folder" : "")));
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
    return after_writing(file, file->id > 0);
}

static int build_draft(const char *path, const char *format, int version, double bytes, em_h5_builder *build,
                       const void *context)
{
    QUIETLY;
    em_h5 file;
    HANDLE list = prepare(&file, path, true);
    /* Find out that there is no room while the cause can still be named. Creating the file frees it again. */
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
        abandon(&file);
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
    if (status == ECHOMOT_OK)
        status = em_h5_sync(draft);
    const int closed = em_h5_close(draft);
    if (status == ECHOMOT_OK)
        status = closed;
    if (rank == 0 && status == ECHOMOT_OK)
        status = em_disk_publish(draft->path, path);
    if (rank == 0 && status != ECHOMOT_OK)
        unlink(draft->path);
    return em_agree(comm, status);
}

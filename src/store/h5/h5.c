#include "store/h5/h5.h"

#include "store/h5/calls.h"

static hid_t native(em_h5_type type)
{
    const hid_t types[] = {[EM_H5_BYTE] = H5T_NATIVE_UINT8,
                           [EM_H5_INT] = H5T_NATIVE_INT32,
                           [EM_H5_HASH] = H5T_NATIVE_UINT64,
                           [EM_H5_FLOAT] = H5T_NATIVE_FLOAT,
                           [EM_H5_DOUBLE] = H5T_NATIVE_DOUBLE};
    return types[type];
}

static int after_reading(const em_h5 *file, const char *name, bool good)
{
    return good ? ECHOMOT_OK : em_h5_damaged(file, name);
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

static bool transfer(const em_h5 *file, const char *name, em_h5_type type, em_h5_box box, const void *from,
                     void *to)
{
    const hsize_t first[3] = {box.first[0], box.first[1], box.first[2]};
    const hsize_t count[3] = {box.count[0], box.count[1], box.count[2]};
    HANDLE set = H5Dopen2(file->id, name, H5P_DEFAULT);
    HANDLE space = H5Dget_space(set);
    HANDLE memory = H5Screate_simple(box.rank, count, NULL);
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
    if (to)
        return H5Dread(set, native(type), memory, space, H5P_DEFAULT, to) >= 0;
    return H5Dwrite(set, native(type), memory, space, H5P_DEFAULT, from) >= 0;
}

int em_h5_write(em_h5 *file, const char *name, em_h5_type type, em_h5_box box, const void *data)
{
    QUIETLY;
    errno = 0;
    return after_writing(file, transfer(file, name, type, box, data, NULL));
}

int em_h5_write_once(em_h5 *file, const char *name, em_h5_type type, em_h5_box box, const void *data)
{
    int rank = 0;
    if (file->parallel)
        MPI_Comm_rank(file->comm, &rank);
    const int status = rank == 0 ? em_h5_write(file, name, type, box, data) : ECHOMOT_OK;
    return file->parallel ? em_agree(file->comm, status) : status;
}

bool em_h5_holds(const em_h5 *file, const char *name)
{
    QUIETLY;
    return H5Lexists(file->id, name, H5P_DEFAULT) > 0;
}

int em_h5_read(em_h5 *file, const char *name, em_h5_type type, em_h5_box box, void *data)
{
    QUIETLY;
    return after_reading(file, name, transfer(file, name, type, box, NULL, data));
}

/*
 * Whether the dataset's stored size is plausible for its shape, so that a damaged shape cannot cause a huge
 * allocation.
 */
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

int em_h5_read_attribute(em_h5 *file, const char *name, em_h5_type type, void *value)
{
    QUIETLY;
    return after_reading(file, name, read_attribute(file, name, native(type), value));
}

/*
 * What h5.c and file.c share. An HDF5 call fails if it is given a bad handle, so their functions make
 * several calls in turn and check only the last. QUIETLY turns off HDF5's printing of errors until the end of
 * the scope, and a HANDLE is closed there.
 */
#ifndef EM_H5_CALLS_H
#define EM_H5_CALLS_H

#include "store/h5/h5.h"

#include <errno.h>
#include <string.h>

typedef struct {
    H5E_auto2_t report;
    void *context;
} reporter;

static inline reporter silence(void)
{
    reporter before = {0};
    H5Eget_auto2(H5E_DEFAULT, &before.report, &before.context);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return before;
}

static inline void restore(const reporter *before)
{
    H5Eset_auto2(H5E_DEFAULT, before->report, before->context);
}

static inline void release(const hid_t *handle)
{
    if (*handle > 0)
        H5Idec_ref(*handle);
}

#define QUIETLY __attribute__((cleanup(restore), unused)) const reporter reporter_ = silence()
#define HANDLE __attribute__((cleanup(release))) const hid_t

static inline hid_t text_type(size_t length)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, length + 1);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

static inline int after_writing(const em_h5 *file, bool good)
{
    const bool explained = errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EACCES ||
                           errno == EROFS || errno == EIO;
    return good ? ECHOMOT_OK
                : em_fail(ECHOMOT_ERR_IO, "cannot write %s: %s", file->path,
                          explained ? strerror(errno) : "HDF5 reports a failure");
}

static inline bool attach(hid_t object, const char *name, hid_t type, const void *value)
{
    HANDLE space = H5Screate(H5S_SCALAR);
    HANDLE attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    return H5Awrite(attribute, type, value) >= 0;
}

static inline bool attach_text(hid_t object, const char *name, const char *text)
{
    HANDLE type = text_type(strlen(text));
    return attach(object, name, type, text);
}

static inline bool read_attribute(const em_h5 *file, const char *name, hid_t type, void *value)
{
    HANDLE attribute = H5Aopen(file->id, name, H5P_DEFAULT);
    HANDLE space = H5Aget_space(attribute);
    return H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
}

#endif

/* J as a result file stores it, which is for users' own programs to read. */
#ifndef TESTS_STORED_H
#define TESTS_STORED_H

#include "store/format.h"
#include "support/check.h"

/** Checks that the wave has `samples` samples, and fills `current` [samples][triangles][3]. */
static inline void read_stored_current(const char *path, int wave, int samples, em_global triangles,
                                       float *current)
{
    em_h5 file;
    em_h5_box box;
    const em_wave_dataset name = em_wave_name(wave, "J");
    CHECK_OK(em_h5_open_to_read(path, EM_RESULT_FORMAT, EM_RESULT_VERSION, &file));
    CHECK_OK(em_h5_read_shape(&file, name.text, 3, &box));
    CHECK(box.count[0] == samples && box.count[1] == triangles && box.count[2] == 3);
    CHECK_OK(em_h5_read(&file, name.text, EM_H5_FLOAT, box, current));
    CHECK_OK(em_h5_close(&file));
}

#endif

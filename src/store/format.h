/* What the writers and readers of our files agree on. doc/files.md describes the formats. */
#ifndef EM_FORMAT_H
#define EM_FORMAT_H

#include "base/share.h"
#include "base/spline.h"
#include "store/h5/file.h"
#include "store/identity.h"

#define EM_RESULT_FORMAT "echomot result"
#define EM_CHECKPOINT_FORMAT "echomot checkpoint"
/* Only an interpolated sweep, a ground or ports need version 2 of the result. Others are written as
 * version 1. */
enum { EM_RESULT_VERSION = 2, EM_CHECKPOINT_VERSION = 2 };
enum { EM_SPLINE_TAIL = EM_MAX_SPLINE_ORDER }; /* J(a dt) needs at most so many earlier J^b */

/** The name of one of a wave's datasets. */
typedef struct {
    char text[48];
} em_wave_dataset;

static inline em_wave_dataset em_wave_name(int wave, const char *dataset)
{
    em_wave_dataset name;
    snprintf(name.text, sizeof name.text, "/waves/%d/%s", wave, dataset);
    return name;
}

/** The samples of J in so many steps; none if `every` is 0. */
static inline int em_sample_count(int steps, int every)
{
    return steps > 0 && every > 0 ? (steps - 1) / every + 1 : 0;
}

/** How many rows to move in one call: enough to make it cheap, few enough to keep buffers small. */
static inline int em_batch_rows(double row_bytes_on_all_ranks)
{
    return (int)fmax(4, fmin(16e6 / row_bytes_on_all_ranks, 64));
}

#endif

/* A level's local coefficients: the field on its cells' nodes, over the interval that is being marched. */
#ifndef EM_LOCALS_H
#define EM_LOCALS_H

#include "far/stage.h"

typedef struct {
    const em_stage *stage;
    float *values; /* [wave][cell][time_order][local_floats] */
    float *sums; /* under curl_at_test, [wave][cell][2][EM_CHARGE][nodes]: the last two values of kernel 0 */
} em_locals;

/** Not collective. */
int em_locals_init(em_locals *locals, const em_stage *stage);
void em_locals_reset(const em_locals *locals);
em_footprint em_locals_footprint(const em_stage_size *size);

/** Starts a wave's next interval from the stage's arrivals, and gives its [cell][time_order][local_floats].
 */
float *em_locals_advance(const em_locals *locals, int wave);

#endif

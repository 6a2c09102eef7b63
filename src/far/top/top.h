/* The top level: all of its cells act on each other at once, as one convolution over the body's box. */
#ifndef EM_TOP_H
#define EM_TOP_H

#include "far/stage.h"

typedef struct em_top em_top;

/** Collective. Whatever the status, *top is to be destroyed before the stage's pool is freed. */
int em_top_create(const em_stage *stage, em_top **top);
void em_top_destroy(em_top **top);
void em_top_reset(em_top *top);

/** Collective. Takes the stage's moments, of the given interval, and adds to its arrivals for the next. */
void em_top_apply(em_top *top, int wave, int interval);

#endif

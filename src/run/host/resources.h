/* What the machine gives each rank. */
#ifndef EM_RESOURCES_H
#define EM_RESOURCES_H

#include "plan/plan.h"

/**
 * Collective. Finds the threads and the memory that every rank can have, and warns if OMP_NUM_THREADS asks
 * for more threads than there are cores for. `bytes` overrides the memory unless it is 0.
 */
em_resources em_resources_find(MPI_Comm comm, double bytes);

#endif

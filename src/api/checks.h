/* Checks of the callers' arguments. `function` names the public function in the message. */
#ifndef EM_CHECKS_H
#define EM_CHECKS_H

#include "base/error.h"

#include <stdbool.h>

/** Refuses a null pointer: `given` is whether all the pointers that are needed are there. */
static inline int em_check_given(bool given, const char *function)
{
    return given ? ECHOMOT_OK : em_fail(ECHOMOT_ERR_INPUT, "%s was given a null pointer", function);
}

/** Refuses a communicator on which any MPI call would end the program. */
int em_check_comm(MPI_Comm comm, const char *function);

/**
 * Collective. Both checks above, agreed by all ranks, so that a null pointer on one leaves no other waiting.
 */
static inline int em_check_collective(MPI_Comm comm, bool given, const char *function)
{
    TRY(em_check_comm(comm, function));
    return em_agree(comm, em_check_given(given, function));
}

/** Collective. Refuses a wave that is not the same on all ranks. */
static inline int em_check_same_wave(MPI_Comm comm, int wave, const char *function)
{
    return em_same_on_all_ranks(comm, (uint64_t)wave)
               ? ECHOMOT_OK
               : em_fail(ECHOMOT_ERR_INPUT, "the ranks gave %s different waves", function);
}

#endif

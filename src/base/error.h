/* Error handling: functions return a status, and the message of the latest failure is kept here. */
#ifndef EM_ERROR_H
#define EM_ERROR_H

#include "echomot.h"

#include <stdbool.h>

/** Returns from the calling function if `call` fails. */
#define TRY(call)                                                                                            \
    do {                                                                                                     \
        const int try_status_ = (call);                                                                      \
        if (try_status_ != ECHOMOT_OK)                                                                       \
            return try_status_;                                                                              \
    } while (0)

/** Records a message and gives `status`: `return em_fail(ECHOMOT_ERR_INPUT, "...", ...)`. */
#define em_fail(status, ...) (em_error_set(__VA_ARGS__), (status))

/** Records a message: lower case, no full stop. Threads may call it, and it may quote em_error_message(). */
void em_error_set(const char *format, ...) __attribute__((format(printf, 1, 2)));

/** The message of the latest failure. */
const char *em_error_message(void);

/** Puts the name of a file, unless that is NULL, before the message of a failure. Gives `status`. */
static inline int em_blame(const char *name, int status)
{
    return status == ECHOMOT_OK || !name ? status : em_fail(status, "%s: %s", name, em_error_message());
}

/** Collective. The status of the lowest rank that failed, whose message every rank then holds. */
int em_error_share(MPI_Comm comm, int status);

/**
 * Collective. Combines each rank's status, so that all fail together and none waits in a later collective
 * call.
 */
static inline int em_agree(MPI_Comm comm, int status)
{
    const int shared = em_error_share(comm, status);
    return shared != ECHOMOT_OK ? shared : status;
}

/** Collective. Whether all ranks hold the same value. */
bool em_same_on_all_ranks(MPI_Comm comm, uint64_t value);

#endif

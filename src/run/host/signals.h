/* Requests to stop from outside the process. */
#ifndef EM_SIGNALS_H
#define EM_SIGNALS_H

#include <stdbool.h>

/** Makes SIGTERM and SIGUSR1 into requests to stop, or puts the earlier handlers back. */
void em_signals_catch(bool on);

/** The signal that has arrived since the last call, or 0. */
int em_signals_take(void);

#endif

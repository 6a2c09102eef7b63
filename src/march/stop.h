/* Requests to stop from outside the process. */
#ifndef EM_STOP_H
#define EM_STOP_H

#include <stdbool.h>

/** Makes SIGTERM and SIGUSR1 into requests to stop, or puts the earlier handlers back. */
void em_stop_catch_signals(bool on);

/** The signal that has arrived since the last call, or 0. */
int em_stop_take_signal(void);

#endif

#include "run/host/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

static const int SIGNALS[] = {SIGTERM, SIGUSR1};
enum { SIGNAL_COUNT = sizeof SIGNALS / sizeof SIGNALS[0] };

static atomic_int arrived;

static void note(int number)
{
    arrived = number;
}

void em_signals_catch(bool on)
{
    static struct sigaction earlier[SIGNAL_COUNT];
    static bool catching;
    if (on == catching)
        return;
    catching = on;
    struct sigaction ours = {.sa_handler = note, .sa_flags = SA_RESTART};
    sigemptyset(&ours.sa_mask);
    for (int k = 0; k < SIGNAL_COUNT; k++)
        sigaction(SIGNALS[k], on ? &ours : &earlier[k], on ? &earlier[k] : NULL);
    arrived = 0;
}

int em_signals_take(void)
{
    return atomic_exchange(&arrived, 0);
}

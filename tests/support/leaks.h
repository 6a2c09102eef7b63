/* Excuses a leak that is meant, or is not ours. */
#ifndef TESTS_LEAKS_H
#define TESTS_LEAKS_H

#include <stdbool.h>

/* LeakSanitizer's, and null in other builds. */
__attribute__((weak)) void __lsan_disable(void);
__attribute__((weak)) void __lsan_enable(void);

/** While it is on, what this thread allocates need never be freed. */
static inline void excuse_leaks(bool on)
{
    if (__lsan_disable)
        (on ? __lsan_disable : __lsan_enable)();
}

#endif

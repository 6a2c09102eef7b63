#include "base/system.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

double em_system_number(const char *folder, const char *name, const char *key, double otherwise)
{
    char text[2 * PATH_MAX];
    snprintf(text, sizeof text, "%s/%s", folder, name);
    FILE *file = fopen(text, "r");
    if (!file)
        return otherwise;
    double value = otherwise;
    while (fgets(text, sizeof text, file))
        if (strncmp(text, key, strlen(key)) == 0) {
            char *start = text + strlen(key), *end;
            const long long number = strtoll(start, &end, 10);
            value = end > start ? (double)number : otherwise;
            break;
        }
    fclose(file);
    return value;
}

/* getrusage would give the peak of the process that started this one, if that was larger. */
double em_peak_memory(void)
{
    return 1024 * em_system_number("/proc/self", "status", "VmHWM:", 0);
}
